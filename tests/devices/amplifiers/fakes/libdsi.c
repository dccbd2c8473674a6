/* Stands in for Wearable Sensing's libDSI: the same functions, and a headset on COM4 that sends a known ramp.
   Tests steer it through the fake_ variables. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int fake_speed = 1, fake_unplugged, fake_skip_at = -1, fake_skip;
int fake_headsets, fake_resets, fake_impedance_on, fake_minor_version = 18;
double fake_impedance_scale = 1, fake_batteries[2] = {12, 80};

#define SOURCES 7
static const char *NAMES[SOURCES] = {"P3", "C3", "Pz", "T3", "X1", "A2", "TRG"};
static const double MEGOHMS[SOURCES] = {0.25, 1.5, 0, 12, 99, 0, 0}; /* A2 has no reading yet. */

typedef void (*SampleCallback)(void *, double, void *);
typedef int (*MessageCallback)(const char *, int);
typedef struct Headset Headset;
typedef struct { Headset *headset; int index; } Part;
struct Headset {
    int connected, acquiring, battery_known, channel_count;
    long sample;
    double rate, started;
    char reference[32];
    Part sources[SOURCES], channels[SOURCES];
    SampleCallback on_sample;
    MessageCallback on_message;
    void *user_data;
};

static const char *error;

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

static int is_trigger(Part *part) { return part->index == SOURCES - 1; }

const char *DSI_ClearError(void) { const char *text = error; error = NULL; return text; }

const char *DSI_GetAPIVersion(void) {
    static char text[16];
    snprintf(text, sizeof text, "1.%d.2", fake_minor_version);
    return text;
}

Headset *DSI_Headset_New(const char *port) {
    Headset *h = calloc(1, sizeof *h);
    h->rate = 300;
    for (int i = 0; i < SOURCES; i++) h->sources[i] = (Part){h, i};
    fake_headsets++;
    return h;
}

void DSI_Headset_Delete(Headset *h) { fake_headsets--; free(h); }

void DSI_Headset_Connect(Headset *h, const char *port) {
    if (h->on_message) h->on_message("opening the port", 2);
    h->connected = !fake_unplugged && !strcmp(port, "COM4");
    if (!h->connected) error = "failed to open the serial port";
}

void DSI_Headset_ChooseChannels(Headset *h, const char *montage, const char *reference, int autoswap) {
    snprintf(h->reference, sizeof h->reference, "%s", reference ? reference : "A1/2+A2/2");
    h->channel_count = 0;
    for (int i = 0; i < SOURCES; i++)
        if (!montage || strstr(montage, NAMES[i])) h->channels[h->channel_count++] = h->sources[i];
    if (!h->channel_count) error = "no source matches the montage";
}

void DSI_Headset_ConfigureADC(Headset *h, unsigned rate, unsigned filter) {
    if (rate > 600) error = "this sampling rate is locked"; else h->rate = rate;
}

void DSI_Headset_Idle(Headset *h, double seconds) {
    struct timespec rest = {0, (long)(seconds * 1e9)};
    if (!h->acquiring) return;
    if (fake_unplugged) { h->connected = 0; return; }
    nanosleep(&rest, NULL);
    for (long due = (now() - h->started) * h->rate * fake_speed; h->sample < due; h->sample++) {
        int lost = h->sample >= fake_skip_at && h->sample < fake_skip_at + fake_skip;
        if (h->on_sample && !lost) h->on_sample(h, h->sample / h->rate, h->user_data);
    }
}

double DSI_Channel_GetSignal(Part *c) {
    long n = c->headset->sample;
    if (is_trigger(c)) return n % 50 >= 10 && n % 50 < 16 ? 1 + n / 50 % 255 : 0;
    return n % 3000 - 100.0 * c->index;
}

int DSI_Headset_IsConnected(Headset *h) { return h->connected; }
void DSI_Headset_SetMessageCallback(Headset *h, MessageCallback f) { h->on_message = f; }
void DSI_Headset_SetSampleCallback(Headset *h, SampleCallback f, void *data) { h->on_sample = f; h->user_data = data; }
void DSI_Headset_SetVerbosity(Headset *h, int level) {}
void DSI_Headset_StartDataAcquisition(Headset *h) { h->acquiring = 1; h->started = now(); }
void DSI_Headset_StopDataAcquisition(Headset *h) { h->acquiring = 0; }
void DSI_Headset_StartImpedanceDriver(Headset *h) { fake_impedance_on = 1; }
void DSI_Headset_StopImpedanceDriver(Headset *h) { fake_impedance_on = 0; }
void DSI_Headset_StartAnalogReset(Headset *h) { fake_resets++; }
void DSI_Headset_SendBatteryQuery(Headset *h) { h->battery_known = 1; }
double DSI_Headset_GetBatteryLevel(Headset *h, int which) { return h->battery_known ? fake_batteries[which - 1] : -1; }
int DSI_Headset_GetNumberOfChannels(Headset *h) { return h->channel_count; }
Part *DSI_Headset_GetChannelByIndex(Headset *h, unsigned i) { return &h->channels[i]; }
int DSI_Headset_GetNumberOfSources(Headset *h) { return SOURCES; }
Part *DSI_Headset_GetSourceByIndex(Headset *h, unsigned i) { return &h->sources[i]; }
double DSI_Headset_GetSamplingRate(Headset *h) { return h->rate; }
unsigned DSI_Headset_GetSerialNumber(Headset *h) { return 1234; }
const char *DSI_Headset_GetHardwareModel(Headset *h) { return "DSI-24"; }
const char *DSI_Headset_GetReferenceString(Headset *h) { return h->reference; }
double DSI_Headset_GetImpedanceCMF(Headset *h) { return fake_impedance_on * 0.6 * fake_impedance_scale; }
const char *DSI_Channel_GetName(Part *c) { return NAMES[c->index]; }
int DSI_Channel_IsTrigger(Part *c) { return is_trigger(c); }
const char *DSI_Source_GetName(Part *s) { return s->index == 3 ? "T7" : NAMES[s->index]; }
double DSI_Source_GetImpedanceEEG(Part *s) { return fake_impedance_on * MEGOHMS[s->index] * fake_impedance_scale; }
int DSI_Source_IsReferentialEEG(Part *s) { return !is_trigger(s) && NAMES[s->index][0] != 'X'; }
int DSI_Source_IsFactoryReference(Part *s) { return s->index == 2; }
