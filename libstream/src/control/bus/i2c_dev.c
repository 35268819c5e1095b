/* The transport for Linux's /dev/i2c-N. */
#include "control/bus/device.h"

#ifdef __linux__

#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

typedef struct I2cDev {
    int fd;
    unsigned long functions;
    int selected; /* address */
    bool force;
} I2cDev;

static bool can(const I2cDev *bus, unsigned long functions)
{
    return (bus->functions & functions) == functions;
}

static int combined(const I2cDev *bus, const uint8_t *out, size_t out_size, uint8_t *in,
                    size_t in_size)
{
    uint8_t copy[1 + MAX_BURST];
    struct i2c_msg messages[2];
    struct i2c_rdwr_ioctl_data data = {messages, 0};
    if (out_size)
        messages[data.nmsgs++] =
            (struct i2c_msg){bus->selected, 0, out_size, memcpy(copy, out, out_size)};
    if (in_size)
        messages[data.nmsgs++] = (struct i2c_msg){bus->selected, I2C_M_RD, in_size, in};
    const int done = ioctl(bus->fd, I2C_RDWR, &data);
    return done == (int)data.nmsgs ? 0 : done < 0 ? errno : EIO;
}

static int smbus_call(const I2cDev *bus, bool reading, uint8_t reg, unsigned kind,
                      union i2c_smbus_data *data)
{
    struct i2c_smbus_ioctl_data call = {reading ? I2C_SMBUS_READ : I2C_SMBUS_WRITE, reg, kind,
                                        data};
    return ioctl(bus->fd, I2C_SMBUS, &call) < 0 ? errno : 0;
}

/* SMBus reads of a register use a repeated start too. */
static int smbus(const I2cDev *bus, const uint8_t *out, size_t out_size, uint8_t *in,
                 size_t in_size)
{
    const bool reading = in_size > 0;
    const size_t size = reading ? in_size : out_size - 1;
    const uint8_t reg = out_size ? out[0] : 0;
    union i2c_smbus_data data = {0};
    int failure = 0;
    if (size > 1 && can(bus, I2C_FUNC_SMBUS_I2C_BLOCK)) {
        data.block[0] = size;
        if (!reading)
            memcpy(data.block + 1, out + 1, size);
        failure = smbus_call(bus, reading, reg, I2C_SMBUS_I2C_BLOCK_DATA, &data);
        if (reading)
            memcpy(in, data.block + 1, size);
        return failure || !reading || data.block[0] == size ? failure : EPROTO;
    }
    const bool bare = !out_size && can(bus, I2C_FUNC_SMBUS_READ_BYTE);
    for (size_t i = 0; i < size && !failure; i++) {
        data.byte = reading ? 0 : out[1 + i];
        failure =
            smbus_call(bus, reading, reg + i, bare ? I2C_SMBUS_BYTE : I2C_SMBUS_BYTE_DATA, &data);
        if (reading)
            in[i] = data.byte;
    }
    return failure;
}

static int exchange(I2cDev *bus, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size)
{
    const int failure =
        (can(bus, I2C_FUNC_I2C) ? combined : smbus)(bus, out, out_size, in, in_size);
    if (failure != EOPNOTSUPP || !can(bus, I2C_FUNC_SMBUS_BYTE_DATA))
        return failure;
    /* An adapter's limits on length show only in this refusal, for which nothing is sent. */
    bus->functions &= ~(unsigned long)(I2C_FUNC_I2C | I2C_FUNC_SMBUS_I2C_BLOCK);
    return smbus(bus, out, out_size, in, in_size);
}

static AdvsStatus transfer(void *opaque, uint8_t address, const uint8_t *out, size_t out_size,
                           uint8_t *in, size_t in_size, AdvsError *error)
{
    I2cDev *bus = opaque;
    /* Combined transfers carry their own address, but only this call notices a driver. */
    if (address != bus->selected &&
        ioctl(bus->fd, bus->force ? I2C_SLAVE_FORCE : I2C_SLAVE, (unsigned long)address) < 0)
        return FAIL(error, ADVS_ERR_IO, "%s",
                    errno == EBUSY ? "a kernel driver holds it; unbind the driver or give `force`"
                                   : strerror(errno));
    bus->selected = address;
    const int failure = exchange(bus, out, out_size, in, in_size);
    switch (failure) {
    case 0:
        return ADVS_OK;
    case ENXIO: /* adapters differ in how they report a missing acknowledge */
    case EREMOTEIO:
    case EIO:
    case ETIMEDOUT: /* the CP2112's way */
        return ADVS_ERR_NO_SIGNAL;
    case EAGAIN:
    case EBUSY:
    case EINTR:
        return ADVS_AGAIN;
    default:
        return FAIL(error, ADVS_ERR_IO, "%s; see the kernel's log", strerror(failure));
    }
}

static void delay(void *opaque, unsigned milliseconds)
{
    (void)opaque;
    struct timespec left = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

static void close_bus(void *opaque)
{
    I2cDev *bus = opaque;
    if (bus->fd >= 0)
        close(bus->fd);
    free(bus);
}

static AdvsStatus open_bus(I2cDev *bus, const char *path, AdvsError *error)
{
    bus->fd = open(path, O_RDWR | O_CLOEXEC);
    if (bus->fd < 0)
        return FAIL(error, ADVS_ERR_IO, "cannot open '%s': %s; %s", path, strerror(errno),
                    errno == EACCES ? "join the group that owns it, usually i2c"
                                    : "'modprobe i2c-dev', then 'i2cdetect -l' lists the buses");
    if (ioctl(bus->fd, I2C_FUNCS, &bus->functions) < 0)
        return FAIL(error, ADVS_ERR_IO, "'%s' is not an I2C bus; 'i2cdetect -l' lists them", path);
    if (!can(bus, I2C_FUNC_I2C) && !can(bus, I2C_FUNC_SMBUS_BYTE_DATA))
        return FAIL(error, ADVS_ERR_IO,
                    "'%s' has neither I2C transfers nor SMBus byte access; use another adapter",
                    path);
    return ADVS_OK;
}

AdvsStatus advs_device_open(AdvsDevice **device, const char *path, const char *request,
                            AdvsError *error)
{
    const AdvsTransport transport = {sizeof(transport), NULL, transfer, delay};
    TRY(advs_device_new(device, &transport, request, error));
    I2cDev *bus = malloc(sizeof(*bus));
    if (bus) {
        *bus = (I2cDev){.selected = -1, .force = (*device)->force};
        (*device)->transport.opaque = bus;
        (*device)->close_transport = close_bus;
    }
    const AdvsStatus status = bus ? open_bus(bus, path, error) : FAIL_MEMORY(error);
    if (status != ADVS_OK)
        advs_device_free(device);
    return status;
}

#else

AdvsStatus advs_device_open(AdvsDevice **device, const char *path, const char *request,
                            AdvsError *error)
{
    (void)request;
    *device = NULL;
    return FAIL(error, ADVS_ERR_IO, "cannot open '%s': i2c-dev needs Linux", path);
}

#endif
