/* The baseline: one replication at a time, a branch for each move, a fast generator (xoshiro256+). */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static uint64_t s[4] = {0x243F6A8885A308D3, 0x13198A2E03707344, 0xA4093822299F31D0, 0x082EFA98EC4E6C89};

static inline double uniform(void) {
    uint64_t result = s[0] + s[3], t = s[1] << 17;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= t;
    s[3] = s[3] << 45 | s[3] >> 19;
    return (result >> 11) * 0x1p-53;
}

/* Arguments: three rates, three tilted rates, the level, the replications. Prints seconds and the estimate. */
int main(int argc, char **argv) {
    if (argc != 9) return 2;
    double p[3], q[3], below[4][2], ratio[4][3], sum = 0;
    for (int m = 0; m < 3; m++) p[m] = atof(argv[1 + m]), q[m] = atof(argv[4 + m]);
    long level = atol(argv[7]), count = atol(argv[8]);
    for (int busy = 0; busy < 4; busy++) {
        double all_p = p[0] + (busy & 1) * p[1] + (busy >> 1) * p[2];
        double all_q = q[0] + (busy & 1) * q[1] + (busy >> 1) * q[2];
        below[busy][0] = q[0] / all_q, below[busy][1] = (q[0] + (busy & 1) * q[1]) / all_q;
        for (int m = 0; m < 3; m++) ratio[busy][m] = log(p[m] / all_p / (q[m] / all_q));
    }
    clock_t began = clock();
    for (long i = 0; i < count; i++) {
        long n1 = 1, n2 = 0;
        double weight = 0;
        while (n1 + n2 > 0 && n1 + n2 < level) {
            int busy = (n1 > 0) + 2 * (n2 > 0);
            double u = uniform();
            if (u < below[busy][0]) n1++, weight += ratio[busy][0];
            else if (u < below[busy][1]) n1--, n2++, weight += ratio[busy][1];
            else n2--, weight += ratio[busy][2];
        }
        if (n1 + n2) sum += exp(weight);
    }
    printf("%g %g\n", (double)(clock() - began) / CLOCKS_PER_SEC, sum / count);
    return 0;
}
