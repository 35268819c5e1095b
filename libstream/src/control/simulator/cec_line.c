/* The simulated CEC line. Its only other device is a plugged source, as a player at address 4. */
#include <string.h>

#include "control/cec.h"
#include "control/simulator/part.h"

enum { PLAYER = 4 };
enum { GIVE_PHYSICAL_ADDRESS = 0x83, REPORT_PHYSICAL_ADDRESS = 0x84 };
enum { GET_VERSION = 0x9F, VERSION = 0x9E, VERSION_1_4 = 5 };

static bool accepts(const AdvsSimulator *part, int destination)
{
    bool addressed = destination == CEC_BROADCAST;
    for (int i = 0; i < CEC_ADDRESSES; i++)
        addressed |= (advs_part_get(part, F_CEC_LOGICAL_ADDRESS_MASK) >> i & 1) &&
                     advs_part_get(part, advs_cec_address_field(i)) == destination;
    return addressed && advs_part_get(part, F_CEC_POWER_UP) &&
           !advs_part_get(part, F_CEC_FORCE_NACK);
}

static bool receive(AdvsSimulator *part, const uint8_t *message, size_t size)
{
    const CecBuffer *empty = NULL;
    int waiting = 0;
    for (int i = advs_part_get(part, F_CEC_USE_ALL_BUFS) ? CEC_BUFFERS - 1 : 0; i >= 0; i--) {
        if (advs_part_get(part, advs_cec_buffer(i)->order))
            waiting++;
        else
            empty = advs_cec_buffer(i);
    }
    if (!empty || !accepts(part, message[0] & 0xF))
        return false;
    memcpy(&part->image.at[MAP_CEC][empty->first_register], message, size);
    memset(&part->guessed.at[MAP_CEC][empty->first_register], 0, size);
    advs_part_set(part, empty->length, (int)size);
    advs_part_set(part, empty->order, waiting + 1);
    advs_part_flag(part, empty->ready, true);
    return true;
}

static void release(AdvsSimulator *part, const CecBuffer *buffer)
{
    const int released = advs_part_get(part, buffer->order);
    for (int i = 0; released && i < CEC_BUFFERS; i++) {
        const int order = advs_part_get(part, advs_cec_buffer(i)->order);
        advs_part_set(part, advs_cec_buffer(i)->order,
                      order == released ? 0 : order - (order > released));
    }
    advs_part_flag(part, buffer->ready, false);
}

static void send(AdvsSimulator *part)
{
    const uint8_t *message = &part->image.at[MAP_CEC][CEC_SEND_REGISTER];
    const int destination = message[0] & 0xF;
    const int port = part->sources[0].timing ? 0 : 1;
    const bool to_player = part->sources[port].timing && destination == PLAYER;
    const bool heard = to_player || destination == CEC_BROADCAST;
    advs_part_set(part, F_CEC_TX_ENABLE, 0);
    advs_part_set(part, F_CEC_TX_NACK_COUNTER, heard ? 0 : advs_part_get(part, F_CEC_TX_RETRY) + 1);
    advs_part_flag(part, heard ? F_CEC_TX_READY_RAW : F_CEC_TX_RETRY_TIMEOUT_RAW, true);
    if (!to_player || advs_part_get(part, F_CEC_TX_FRAME_LENGTH) < 2)
        return;
    if (message[1] == GET_VERSION)
        receive(part, (uint8_t[]){PLAYER << 4 | message[0] >> 4, VERSION, VERSION_1_4}, 3);
    if (message[1] == GIVE_PHYSICAL_ADDRESS)
        receive(part,
                (uint8_t[]){PLAYER << 4 | CEC_BROADCAST, REPORT_PHYSICAL_ADDRESS, (port + 1) << 4,
                            0, PLAYER},
                5);
}

void advs_part_cec_written(AdvsSimulator *part)
{
    for (int i = 0; i < CEC_BUFFERS; i++) {
        if (advs_part_get(part, advs_cec_buffer(i)->release) ||
            advs_part_get(part, F_CEC_SOFT_RESET))
            release(part, advs_cec_buffer(i));
    }
    if (advs_part_get(part, F_CEC_TX_ENABLE) && advs_part_get(part, F_CEC_POWER_UP))
        send(part);
}

AdvsStatus advs_simulator_cec_send(AdvsSimulator *part, const uint8_t *message, size_t size,
                                   AdvsError *error)
{
    TRY(advs_cec_check_size(size, error));
    if (advs_has_maps(part->chip) && receive(part, message, size))
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_NO_SIGNAL,
                "the part did not take the message; it needs logical address %d ('advctl cec "
                "--logical N') and a free buffer ('advctl cec receive')",
                message[0] & 0xF);
}
