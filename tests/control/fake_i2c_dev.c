/* Loaded with LD_PRELOAD, it puts a simulated part behind every /dev/i2c-N, and makes sleeps
 * instant. The environment says how it behaves:
 *
 * FAKE_I2C_PART     the simulated part's file
 * FAKE_I2C_LOG      gets a line for each transfer
 * FAKE_I2C_ADAPTER  "i2c" (default), "block" or "byte" for kinds of SMBus, or "none"
 * FAKE_I2C_FAULT    "FIRST COUNT ERRNO": which transfers fail, and how
 * FAKE_I2C_SILENCE  the errno for a missing acknowledge, if not ENXIO
 * FAKE_I2C_DRIVER   a 7-bit address that a kernel driver holds
 */
#undef _FILE_OFFSET_BITS
#undef _FORTIFY_SOURCE

#include <advstream/control.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static AdvsSimulator *part;
static FILE *log_file;
static int bus_fd = -1, selected;
static long transfer_count;

static const char *setting(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value ? value : fallback;
}

static bool write_to(void *file, const void *data, size_t size)
{
    return fwrite(data, 1, size, file) == size;
}

static void load_part(void)
{
    static char text[1 << 20];
    FILE *file = fopen(setting("FAKE_I2C_PART", ""), "r");
    if (!file || advs_simulator_new(&part, NULL, NULL) != ADVS_OK)
        abort();
    const size_t size = fread(text, 1, sizeof(text), file);
    fclose(file);
    log_file = fopen(setting("FAKE_I2C_LOG", "/dev/null"), "w");
    if (!log_file || advs_simulator_load(part, text, size, "the part", NULL) != ADVS_OK)
        abort();
}

__attribute__((destructor)) static void save_part(void)
{
    if (!part)
        return;
    FILE *file = fopen(setting("FAKE_I2C_PART", ""), "w");
    if (!file || advs_simulator_save(part, write_to, file, NULL) != ADVS_OK)
        abort();
    fclose(file);
    fclose(log_file);
    advs_simulator_free(&part);
}

static int open_file(const char *path, int flags, va_list args)
{
    const int mode = flags & O_CREAT ? va_arg(args, int) : 0;
    if (strncmp(path, "/dev/i2c", strlen("/dev/i2c")) != 0)
        return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    load_part();
    return bus_fd = (int)syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR, 0);
}

/* The C library's own declarations use reserved names for their parameters. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int open(const char *path, int flags, ...)
{
    va_list args;
    va_start(args, flags);
    const int fd = open_file(path, flags, args);
    va_end(args);
    return fd;
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int nanosleep(const struct timespec *time, struct timespec *left)
{
    (void)time;
    (void)left;
    return 0;
}

static unsigned long functions(void)
{
    const char *adapter = setting("FAKE_I2C_ADAPTER", "i2c");
    if (strcmp(adapter, "i2c") == 0)
        return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
    if (strcmp(adapter, "block") == 0)
        return I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA | I2C_FUNC_SMBUS_I2C_BLOCK;
    return strcmp(adapter, "byte") == 0 ? I2C_FUNC_SMBUS_BYTE_DATA : 0;
}

/* These give 0 or an errno. */
static int exchange(int address, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size)
{
    char *fault = (char[64]){0};
    snprintf(fault, 64, "%s", setting("FAKE_I2C_FAULT", "0 0 0"));
    const long first = strtol(fault, &fault, 10), count = strtol(fault, &fault, 10);
    fprintf(log_file, "%02X", address);
    for (size_t i = 0; i < out_size; i++)
        fprintf(log_file, " %02X", out[i]);
    fprintf(log_file, in_size ? " read %zu\n" : "\n", in_size);
    const long number = transfer_count++;
    if (number >= first && number - first < count)
        return (int)strtol(fault, NULL, 10);
    const AdvsTransport *transport = advs_simulator_transport(part);
    if (transport->transfer(transport->opaque, address, out, out_size, in, in_size, NULL) !=
        ADVS_OK)
        return getenv("FAKE_I2C_SILENCE") ? (int)strtol(setting("FAKE_I2C_SILENCE", ""), NULL, 10)
                                          : ENXIO;
    /* As some real parts do, leave the byte that resets it unacknowledged. */
    return address >> 1 == 0x4C >> 1 && out_size == 2 && out[0] == 0xFF ? EREMOTEIO : 0;
}

static int combined(const struct i2c_rdwr_ioctl_data *data)
{
    const struct i2c_msg *first = data->msgs, *last = first + data->nmsgs - 1;
    const bool writes = !(first->flags & I2C_M_RD), reads = last->flags & I2C_M_RD;
    if (!(functions() & I2C_FUNC_I2C) || (unsigned)writes + reads != data->nmsgs)
        return EOPNOTSUPP;
    return exchange(first->addr, first->buf, writes ? first->len : 0, last->buf,
                    reads ? last->len : 0);
}

static int smbus(const struct i2c_smbus_ioctl_data *call)
{
    const bool reading = call->read_write == I2C_SMBUS_READ;
    const bool block =
        call->size == I2C_SMBUS_I2C_BLOCK_DATA && (functions() & I2C_FUNC_SMBUS_I2C_BLOCK);
    if (call->size == I2C_SMBUS_BYTE && reading && (functions() & I2C_FUNC_SMBUS_READ_BYTE))
        return exchange(selected, NULL, 0, &call->data->byte, 1);
    if (!block && call->size != I2C_SMBUS_BYTE_DATA)
        return EOPNOTSUPP;
    uint8_t *data = block ? call->data->block + 1 : &call->data->byte;
    const size_t size = block ? call->data->block[0] : 1;
    uint8_t out[1 + I2C_SMBUS_BLOCK_MAX] = {call->command};
    if (size > I2C_SMBUS_BLOCK_MAX)
        return EINVAL;
    memcpy(out + 1, data, size);
    return exchange(selected, out, reading ? 1 : 1 + size, data, reading ? size : 0);
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list args;
    va_start(args, request);
    void *argument = va_arg(args, void *);
    va_end(args);
    if (fd != bus_fd)
        return (int)syscall(SYS_ioctl, fd, request, argument);
    const int address = (int)(uintptr_t)argument;
    int failure = 0;
    if (request == I2C_FUNCS)
        *(unsigned long *)argument = functions();
    else if (request == I2C_SLAVE && address == strtol(setting("FAKE_I2C_DRIVER", "-1"), NULL, 0))
        failure = EBUSY;
    else if (request == I2C_SLAVE || request == I2C_SLAVE_FORCE)
        selected = address;
    else
        failure = request == I2C_RDWR ? combined(argument) : smbus(argument);
    errno = failure;
    if (failure)
        return -1;
    return request == I2C_RDWR ? (int)((struct i2c_rdwr_ioctl_data *)argument)->nmsgs : 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
