#include "control/cec.h"

#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "control/setup/setup.h"

/* Six tries of a full message, with the gaps between them, take under three seconds. */
enum { POLL_MS = 10, SEND_TIMEOUT_MS = 3000, RETRIES = 3, STATUS_REGISTER = 0x93 };

const CecBuffer *advs_cec_buffer(int index)
{
    static const CecBuffer buffers[CEC_BUFFERS] = {
        {0x15, F_CEC_BUF0_RX_FRAME_LENGTH, F_CEC_BUF0_TIMESTAMP, F_CEC_CLR_RX_RDY0,
         F_CEC_RX_RDY0_RAW, F_CEC_RX_RDY0_CLR},
        {0x54, F_CEC_BUF1_RX_FRAME_LENGTH, F_CEC_BUF1_TIMESTAMP, F_CEC_CLR_RX_RDY1,
         F_CEC_RX_RDY1_RAW, F_CEC_RX_RDY1_CLR},
        {0x65, F_CEC_BUF2_RX_FRAME_LENGTH, F_CEC_BUF2_TIMESTAMP, F_CEC_CLR_RX_RDY2,
         F_CEC_RX_RDY2_RAW, F_CEC_RX_RDY2_CLR},
    };
    return &buffers[index];
}

FieldId advs_cec_address_field(int index)
{
    return (FieldId[]){F_CEC_LOGICAL_ADDRESS0, F_CEC_LOGICAL_ADDRESS1,
                       F_CEC_LOGICAL_ADDRESS2}[index];
}

AdvsStatus advs_cec_check_size(size_t size, AdvsError *error)
{
    if (size >= 1 && size <= CEC_MESSAGE_SIZE)
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION, "a CEC message has 1 to 16 bytes, not %zu", size);
}

static AdvsStatus plan_addresses(Plan *plan, const char *text, AdvsError *error)
{
    char copy[sizeof(((Assignment *)0)->value)];
    char *rest = strcasecmp(text, "none") == 0 ? NULL : memcpy(copy, text, strlen(text) + 1);
    int count = 0;
    for (; rest; count++) {
        int64_t address;
        if (count == CEC_ADDRESSES || !advs_parse_integer(strsep(&rest, "+"), &address) ||
            address < 0 || address >= CEC_BROADCAST)
            return FAIL(error, ADVS_ERR_OPTION,
                        "`logical` cannot be '%s'; give up to three addresses from 0 to 14, such "
                        "as 0+5, or none",
                        text);
        advs_plan_field(plan, advs_cec_address_field(count), (int)address);
    }
    advs_plan_field(plan, F_CEC_LOGICAL_ADDRESS_MASK, (1 << count) - 1);
    return ADVS_OK;
}

AdvsStatus advs_plan_cec(Plan *plan, const Request *request, AdvsError *error)
{
    if (!request->given[KEY_CEC] && !request->given[KEY_LOGICAL])
        return ADVS_OK;
    const bool on = advs_request_value(request, KEY_CEC, true);
    int was_on;
    TRY(advs_plan_peek(plan, F_CEC_POWER_UP, &was_on, error));
    advs_plan_field(plan, F_CEC_POWER_UP, on);
    if (on && !was_on)
        advs_plan_field(plan, F_CEC_SOFT_RESET, 1);
    if (on) {
        advs_plan_field(plan, F_CEC_USE_ALL_BUFS, 1);
        advs_plan_field(plan, F_CEC_TX_RETRY, RETRIES);
    }
    if (request->given[KEY_LOGICAL])
        TRY(plan_addresses(plan, request->text[KEY_LOGICAL], error));
    return ADVS_OK;
}

static AdvsStatus require_power(AdvsDevice *device, AdvsError *error)
{
    int on;
    TRY(advs_device_connect_maps(device, error));
    TRY(advs_read_field(device, F_CEC_POWER_UP, &on, error));
    if (!on)
        return FAIL(error, ADVS_ERR_IO,
                    "CEC is off; turn it on with an address, as in 'advctl cec --logical 0'");
    return ADVS_OK;
}

static AdvsStatus await_sent(AdvsDevice *device, uint8_t header, AdvsError *error)
{
    RegisterImage image;
    for (int waited = 0; waited < SEND_TIMEOUT_MS; waited += POLL_MS) {
        TRY(advs_map_fetch(device, &image, MAP_IO, STATUS_REGISTER, STATUS_REGISTER, error));
        if (advs_value(&image, F_CEC_TX_READY_ST))
            return ADVS_OK;
        if (advs_value(&image, F_CEC_TX_ARBITRATION_LOST_ST))
            return FAIL(error, ADVS_ERR_IO, "another device took the CEC line; send it again");
        if (advs_value(&image, F_CEC_TX_RETRY_TIMEOUT_ST))
            return FAIL(error, ADVS_ERR_NO_SIGNAL,
                        "CEC address %d did not acknowledge; check that a device has it, and the "
                        "line's pull-up",
                        header & 0xF);
        advs_device_delay(device, POLL_MS);
    }
    TRY(advs_write_field(device, F_CEC_TX_ENABLE, 0, error));
    return FAIL(error, ADVS_ERR_IO, "the CEC line never came free; check that it idles high");
}

AdvsStatus advs_device_cec_send(AdvsDevice *device, const uint8_t *message, size_t size,
                                AdvsError *error)
{
    static const FieldId outcomes[][2] = {
        {F_CEC_TX_READY_MB2, F_CEC_TX_READY_CLR},
        {F_CEC_TX_ARBITRATION_LOST_MB2, F_CEC_TX_ARBITRATION_LOST_CLR},
        {F_CEC_TX_RETRY_TIMEOUT_MB2, F_CEC_TX_RETRY_TIMEOUT_CLR},
    };
    TRY(advs_cec_check_size(size, error));
    TRY(require_power(device, error));
    TRY(advs_map_write(device, MAP_CEC, CEC_SEND_REGISTER, message, size, error));
    Plan plan = {device};
    /* An outcome latches only if it is unmasked. INT2 is off unless the board uses it. */
    for (size_t i = 0; i < ARRAY_SIZE(outcomes); i++) {
        advs_plan_field(&plan, outcomes[i][0], 1);
        advs_plan_field(&plan, outcomes[i][1], 1);
    }
    advs_plan_field(&plan, F_CEC_TX_FRAME_LENGTH, (int)size);
    advs_plan_field(&plan, F_CEC_TX_ENABLE, 1);
    TRY(advs_plan_finish(&plan, ADVS_OK, error));
    return await_sent(device, message[0], error);
}

AdvsStatus advs_device_cec_receive(AdvsDevice *device, uint8_t message[ADVS_CEC_MAX_SIZE],
                                   size_t *size, AdvsError *error)
{
    TRY(require_power(device, error));
    RegisterImage image;
    TRY(advs_fetch_field(device, &image, advs_field(F_CEC_BUF0_TIMESTAMP), error));
    const CecBuffer *oldest = NULL;
    for (int i = 0; i < CEC_BUFFERS; i++) {
        const int order = advs_value(&image, advs_cec_buffer(i)->order);
        if (order && (!oldest || order < advs_value(&image, oldest->order)))
            oldest = advs_cec_buffer(i);
    }
    if (!oldest)
        return ADVS_AGAIN;
    int length;
    TRY(advs_read_field(device, oldest->length, &length, error));
    *size = MIN(length, CEC_MESSAGE_SIZE);
    TRY(advs_map_read(device, MAP_CEC, oldest->first_register, message, *size, error));
    TRY(advs_write_field(device, oldest->clear, 1, error));
    return advs_write_field(device, oldest->release, 1, error);
}
