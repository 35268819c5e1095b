/* Puts a verdict into words. */
#ifndef ADVS_PROBE_PIN_FINDINGS_H
#define ADVS_PROBE_PIN_FINDINGS_H

#include "probe/faults/verdict.h"

void advs_report_verdict(const Verdict *verdict, const VideoSearch *search);

#endif
