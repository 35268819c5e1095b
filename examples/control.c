/* Brings up a simulated ADV7619 and prints its status. For a real part, replace the simulator's
 * transport with your own, or call advs_device_open() on /dev/i2c-N.
 *
 *     cc control.c $(pkg-config --cflags --libs advstream) -o control
 */
#include <advstream/control.h>
#include <stdio.h>

static void print_item(void *opaque, const AdvsItem *item)
{
    (void)opaque;
    printf("%s: %s\n", item->name, item->text);
}

int main(void)
{
    AdvsSimulator *part = NULL;
    AdvsDevice *device = NULL;
    AdvsError error;
    uint8_t edid[ADVS_EDID_MAX_SIZE];
    const size_t edid_size = advs_edid_builtin("1080p60", edid);
    const bool done =
        advs_simulator_new(&part, NULL, &error) == ADVS_OK &&
        advs_device_new(&device, advs_simulator_transport(part), NULL, &error) == ADVS_OK &&
        advs_device_init(device, "mode=bt1120", &error) == ADVS_OK &&
        advs_device_load_edid(device, edid, edid_size, &error) == ADVS_OK &&
        advs_simulator_plug(part, "timing=1080p60", &error) == ADVS_OK &&
        advs_device_report(device, "steps,input,decode", print_item, NULL, &error) == ADVS_OK;
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    advs_device_free(&device);
    advs_simulator_free(&part);
    return !done;
}
