#include "control/sniffer/cec_text.h"

#include <advstream/control.h>
#include <stdio.h>

#include "control/cec.h"

typedef enum Operands {
    OPERANDS_PLAIN, /* They are shown only as bytes. */
    OPERANDS_ADDRESS,
    OPERANDS_ROUTE,
    OPERANDS_TEXT,
    OPERANDS_SWITCH,
    OPERANDS_POWER,
    OPERANDS_REFUSAL,
} Operands;

typedef struct Opcode {
    uint8_t code;
    const char *name;
    Operands operands;
} Opcode;

static const Opcode opcodes[] = {
    {0x00, "Feature Abort", OPERANDS_REFUSAL},
    {0x04, "Image View On"},
    {0x05, "Tuner Step Increment"},
    {0x06, "Tuner Step Decrement"},
    {0x07, "Tuner Device Status"},
    {0x08, "Give Tuner Device Status"},
    {0x09, "Record On"},
    {0x0A, "Record Status"},
    {0x0B, "Record Off"},
    {0x0D, "Text View On"},
    {0x0F, "Record TV Screen"},
    {0x1A, "Give Deck Status"},
    {0x1B, "Deck Status"},
    {0x32, "Set Menu Language", OPERANDS_TEXT},
    {0x33, "Clear Analogue Timer"},
    {0x34, "Set Analogue Timer"},
    {0x35, "Timer Status"},
    {0x36, "Standby"},
    {0x41, "Play"},
    {0x42, "Deck Control"},
    {0x43, "Timer Cleared Status"},
    {0x44, "User Control Pressed"},
    {0x45, "User Control Released"},
    {0x46, "Give OSD Name"},
    {0x47, "Set OSD Name", OPERANDS_TEXT},
    {0x64, "Set OSD String"},
    {0x67, "Set Timer Program Title", OPERANDS_TEXT},
    {0x70, "System Audio Mode Request", OPERANDS_ADDRESS},
    {0x71, "Give Audio Status"},
    {0x72, "Set System Audio Mode", OPERANDS_SWITCH},
    {0x7A, "Report Audio Status"},
    {0x7D, "Give System Audio Mode Status"},
    {0x7E, "System Audio Mode Status", OPERANDS_SWITCH},
    {0x80, "Routing Change", OPERANDS_ROUTE},
    {0x81, "Routing Information", OPERANDS_ADDRESS},
    {0x82, "Active Source", OPERANDS_ADDRESS},
    {0x83, "Give Physical Address"},
    {0x84, "Report Physical Address", OPERANDS_ADDRESS},
    {0x85, "Request Active Source"},
    {0x86, "Set Stream Path", OPERANDS_ADDRESS},
    {0x87, "Device Vendor ID"},
    {0x89, "Vendor Command"},
    {0x8A, "Vendor Remote Button Down"},
    {0x8B, "Vendor Remote Button Up"},
    {0x8C, "Give Device Vendor ID"},
    {0x8D, "Menu Request"},
    {0x8E, "Menu Status"},
    {0x8F, "Give Device Power Status"},
    {0x90, "Report Power Status", OPERANDS_POWER},
    {0x91, "Get Menu Language"},
    {0x92, "Select Analogue Service"},
    {0x93, "Select Digital Service"},
    {0x97, "Set Digital Timer"},
    {0x99, "Clear Digital Timer"},
    {0x9A, "Set Audio Rate"},
    {0x9D, "Inactive Source", OPERANDS_ADDRESS},
    {0x9E, "CEC Version"},
    {0x9F, "Get CEC Version"},
    {0xA0, "Vendor Command With ID"},
    {0xA1, "Clear External Timer"},
    {0xA2, "Set External Timer"},
    {0xA3, "Report Short Audio Descriptor"},
    {0xA4, "Request Short Audio Descriptor"},
    {0xA5, "Give Features"},
    {0xA6, "Report Features"},
    {0xA7, "Request Current Latency", OPERANDS_ADDRESS},
    {0xA8, "Report Current Latency", OPERANDS_ADDRESS},
    {0xC0, "Initiate ARC"},
    {0xC1, "Report ARC Initiated"},
    {0xC2, "Report ARC Terminated"},
    {0xC3, "Request ARC Initiation"},
    {0xC4, "Request ARC Termination"},
    {0xC5, "Terminate ARC"},
    {0xF8, "CDC Message", OPERANDS_ADDRESS},
    {0xFF, "Abort"},
};

static const char *const devices[] = {
    "TV",       "Recorder 1", "Recorder 2",   "Tuner 1",      "Playback 1", "Audio System",
    "Tuner 2",  "Tuner 3",    "Playback 2",   "Recorder 3",   "Tuner 4",    "Playback 3",
    "Backup 1", "Backup 2",   "Specific Use", "Unregistered",
};

static Opcode find_opcode(uint8_t code)
{
    for (size_t i = 0; i < ARRAY_SIZE(opcodes); i++) {
        if (opcodes[i].code == code)
            return opcodes[i];
    }
    return (Opcode){code, "an unknown opcode"};
}

static int print_address(char *text, size_t room, const char *before, const uint8_t *bytes)
{
    return snprintf(text, room, "%s%X.%X.%X.%X", before, bytes[0] >> 4, bytes[0] & 15,
                    bytes[1] >> 4, bytes[1] & 15);
}

static void print_operands(char *text, size_t room, Operands kind, const uint8_t *bytes,
                           size_t size)
{
    static const char *const powers[] = {"on", "standby", "turning on", "going to standby"};
    static const char *const reasons[] = {"not recognised", "in the wrong mode",
                                          "no such source", "invalid operand",
                                          "refused",        "no reason known"};
    if (kind == OPERANDS_ADDRESS && size >= 2) {
        print_address(text, room, ", ", bytes);
    } else if (kind == OPERANDS_ROUTE && size >= 4) {
        const int length = print_address(text, room, ", ", bytes);
        print_address(text + length, room - (size_t)length, " to ", bytes + 2);
    } else if (kind == OPERANDS_TEXT && size) {
        char words[ADVS_CEC_MAX_SIZE] = "";
        for (size_t i = 0; i < size; i++)
            words[i] = (char)(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '?');
        snprintf(text, room, ", \"%s\"", words);
    } else if (kind == OPERANDS_SWITCH && size) {
        snprintf(text, room, ", %s", bytes[0] ? "on" : "off");
    } else if (kind == OPERANDS_POWER && size && bytes[0] < ARRAY_SIZE(powers)) {
        snprintf(text, room, ", %s", powers[bytes[0]]);
    } else if (kind == OPERANDS_REFUSAL && size >= 2 && bytes[1] < ARRAY_SIZE(reasons)) {
        snprintf(text, room, " of %s, %s", find_opcode(bytes[0]).name, reasons[bytes[1]]);
    }
}

void advs_cec_describe(char text[CEC_TEXT_SIZE], const uint8_t *message, size_t size)
{
    const int follower = message[0] & 15;
    const Opcode opcode = size > 1 ? find_opcode(message[1]) : (Opcode){.name = "poll"};
    const int length = snprintf(text, CEC_TEXT_SIZE, "%s to %s: %s", devices[message[0] >> 4],
                                follower == CEC_BROADCAST ? "all" : devices[follower], opcode.name);
    if (size > 2)
        print_operands(text + length, CEC_TEXT_SIZE - (size_t)length, opcode.operands, message + 2,
                       size - 2);
}
