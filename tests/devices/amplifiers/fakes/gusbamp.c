/* Stands in for g.tec's gUSBamp.dll, and for the five functions of Windows that its overlapped reads need.
   One amplifier sends a known ramp. Tests steer it, and see its settings, through the fake_ variables. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SERIAL "UB-2014.01.02"
#define HEADER 38
#define TIMED_OUT 0x102

typedef struct { int flags[4]; } Blocks;
typedef struct { unsigned char numbers[16]; } Inputs;
typedef struct { size_t status, size; void *pointer, *event; } Overlapped;
typedef struct { double due; } Event;

int fake_speed = 1, fake_unplugged, fake_single_line, fake_short_transfer;
int fake_open, fake_events, fake_rate, fake_scans, fake_ground[4], fake_reference[4];
/* What another program left behind. */
int fake_mode = 2, fake_short_cut = 1, fake_bipolar = 1, fake_band_pass = 0xffff, fake_notch = 0xffff;

static int streaming, trigger, input_count;
static unsigned char inputs[16];
static long requested;
static double started;

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

static float trigger_at(long n) {
    if (n % 50 < 10 || n % 50 >= 16) return 0;
    return fake_single_line ? 250000 : 1 + n / 50 % 255;
}

void *GT_OpenDevice(int port) {
    if (port != 11 || fake_open || fake_unplugged) return NULL;
    fake_open = 1;
    return &fake_open;
}

void *GT_OpenDeviceEx(const char *serial) { return strcmp(serial, SERIAL) ? NULL : GT_OpenDevice(11); }
int GT_CloseDevice(void **h) { if (*h == &fake_open) fake_open = streaming = 0; *h = NULL; return 1; }
int GT_GetSerial(void *h, char *text, unsigned size) { return snprintf(text, size, SERIAL); }
int GT_GetLastError(unsigned short *code, char *text) { *code = 21; strcpy(text, "invalid request"); return 1; }
int GT_SetMode(void *h, unsigned char mode) { fake_mode = mode; return 1; }
int GT_SetSampleRate(void *h, unsigned short rate) { fake_rate = rate; return rate < 38400; }
int GT_SetBufferSize(void *h, unsigned short scans) { fake_scans = scans; return 1; }
int GT_SetChannels(void *h, unsigned char *n, unsigned char count) { memcpy(inputs, n, input_count = count); return 1; }
int GT_SetSlave(void *h, int slave) { return !slave; }
int GT_EnableTriggerLine(void *h, int on) { trigger = on; return 1; }
int GT_EnableSC(void *h, int on) { fake_short_cut = on; return 1; }
int GT_SetBipolar(void *h, Inputs partners) { fake_bipolar = partners.numbers[0] | partners.numbers[15]; return 1; }
int GT_SetGround(void *h, Blocks b) { memcpy(fake_ground, b.flags, sizeof b); return 1; }
int GT_SetReference(void *h, Blocks b) { memcpy(fake_reference, b.flags, sizeof b); return 1; }
int GT_SetBandPass(void *h, unsigned char n, int index) { fake_band_pass &= ~((index == -1) << (n - 1)); return 1; }
int GT_SetNotch(void *h, unsigned char n, int index) { fake_notch &= ~((index == -1) << (n - 1)); return 1; }
int GT_Start(void *h) { requested = 0; started = now(); return streaming = fake_mode == 0; }
int GT_Stop(void *h) { streaming = 0; return 1; }
int GT_ResetTransfer(void *h) { return 1; }

int GT_GetImpedance(void *h, unsigned char n, double *ohms) {
    fake_mode = 1;
    *ohms = n == 3 ? -1 : 1000.0 * n;
    return !streaming;
}

int GT_GetData(void *h, unsigned char *buffer, unsigned size, Overlapped *o) {
    int width = input_count + trigger;
    if (!streaming || size != HEADER + 4u * fake_scans * width) return 0;
    memset(buffer, 0xff, HEADER);
    for (int i = 0; i < fake_scans * width; i++) {
        long n = requested + i / width;
        float value = i % width == input_count ? trigger_at(n) : n % 3000 - 100.0f * (inputs[i % width] - 1);
        memcpy(buffer + HEADER + 4 * i, &value, 4);
    }
    requested += fake_scans;
    o->size = size;
    ((Event *)o->event)->due = started + (double)requested / fake_rate / fake_speed;
    return 1;
}

void *CreateEventW(void *security, int manual, int set, void *name) { fake_events++; return calloc(1, sizeof(Event)); }
int CloseHandle(Event *event) { fake_events--; free(event); return 1; }
int ResetEvent(Event *event) { return 1; }

unsigned WaitForSingleObject(Event *event, unsigned ms) {
    struct timespec rest = {0, 2000000};
    while (streaming && !fake_unplugged && now() < event->due) nanosleep(&rest, NULL);
    return streaming && fake_unplugged ? TIMED_OUT : 0;
}

int GetOverlappedResult(void *h, Overlapped *o, unsigned *size, int wait) {
    *size = o->size - 4 * fake_short_transfer;
    return 1;
}
