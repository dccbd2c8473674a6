/* Stands in for InpOut. It notes each write, and touches no hardware. */
int fake_driver_open = 1, fake_count, fake_writes[64][2];

int IsInpOutDriverOpen(void) { return fake_driver_open; }
short Inp32(short address) { return 0xff; }

void Out32(short address, short value) {
    fake_writes[fake_count][0] = (unsigned short)address;
    fake_writes[fake_count++][1] = value;
}
