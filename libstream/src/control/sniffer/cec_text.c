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
    const char *name;
    uint8_t code;
    Operands operands;
} Opcode;

static const Opcode opcodes[] = {
    {"Feature Abort", 0x00, OPERANDS_REFUSAL},
    {"Image View On", 0x04},
    {"Tuner Step Increment", 0x05},
    {"Tuner Step Decrement", 0x06},
    {"Tuner Device Status", 0x07},
    {"Give Tuner Device Status", 0x08},
    {"Record On", 0x09},
    {"Record Status", 0x0A},
    {"Record Off", 0x0B},
    {"Text View On", 0x0D},
    {"Record TV Screen", 0x0F},
    {"Give Deck Status", 0x1A},
    {"Deck Status", 0x1B},
    {"Set Menu Language", 0x32, OPERANDS_TEXT},
    {"Clear Analogue Timer", 0x33},
    {"Set Analogue Timer", 0x34},
    {"Timer Status", 0x35},
    {"Standby", 0x36},
    {"Play", 0x41},
    {"Deck Control", 0x42},
    {"Timer Cleared Status", 0x43},
    {"User Control Pressed", 0x44},
    {"User Control Released", 0x45},
    {"Give OSD Name", 0x46},
    {"Set OSD Name", 0x47, OPERANDS_TEXT},
    {"Set OSD String", 0x64},
    {"Set Timer Program Title", 0x67, OPERANDS_TEXT},
    {"System Audio Mode Request", 0x70, OPERANDS_ADDRESS},
    {"Give Audio Status", 0x71},
    {"Set System Audio Mode", 0x72, OPERANDS_SWITCH},
    {"Report Audio Status", 0x7A},
    {"Give System Audio Mode Status", 0x7D},
    {"System Audio Mode Status", 0x7E, OPERANDS_SWITCH},
    {"Routing Change", 0x80, OPERANDS_ROUTE},
    {"Routing Information", 0x81, OPERANDS_ADDRESS},
    {"Active Source", 0x82, OPERANDS_ADDRESS},
    {"Give Physical Address", 0x83},
    {"Report Physical Address", 0x84, OPERANDS_ADDRESS},
    {"Request Active Source", 0x85},
    {"Set Stream Path", 0x86, OPERANDS_ADDRESS},
    {"Device Vendor ID", 0x87},
    {"Vendor Command", 0x89},
    {"Vendor Remote Button Down", 0x8A},
    {"Vendor Remote Button Up", 0x8B},
    {"Give Device Vendor ID", 0x8C},
    {"Menu Request", 0x8D},
    {"Menu Status", 0x8E},
    {"Give Device Power Status", 0x8F},
    {"Report Power Status", 0x90, OPERANDS_POWER},
    {"Get Menu Language", 0x91},
    {"Select Analogue Service", 0x92},
    {"Select Digital Service", 0x93},
    {"Set Digital Timer", 0x97},
    {"Clear Digital Timer", 0x99},
    {"Set Audio Rate", 0x9A},
    {"Inactive Source", 0x9D, OPERANDS_ADDRESS},
    {"CEC Version", 0x9E},
    {"Get CEC Version", 0x9F},
    {"Vendor Command With ID", 0xA0},
    {"Clear External Timer", 0xA1},
    {"Set External Timer", 0xA2},
    {"Report Short Audio Descriptor", 0xA3},
    {"Request Short Audio Descriptor", 0xA4},
    {"Give Features", 0xA5},
    {"Report Features", 0xA6},
    {"Request Current Latency", 0xA7, OPERANDS_ADDRESS},
    {"Report Current Latency", 0xA8, OPERANDS_ADDRESS},
    {"Initiate ARC", 0xC0},
    {"Report ARC Initiated", 0xC1},
    {"Report ARC Terminated", 0xC2},
    {"Request ARC Initiation", 0xC3},
    {"Request ARC Termination", 0xC4},
    {"Terminate ARC", 0xC5},
    {"CDC Message", 0xF8, OPERANDS_ADDRESS},
    {"Abort", 0xFF},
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
    return (Opcode){"an unknown opcode", code};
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
