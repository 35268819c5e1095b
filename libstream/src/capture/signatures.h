/* What a file's first bytes say that it is. */
#ifndef ADVS_CAPTURE_SIGNATURES_H
#define ADVS_CAPTURE_SIGNATURES_H

#include "capture/readers/text.h"

enum {
    SIGNATURE_LOOK = 272, /* tar's is the farthest in */
    FIRST_TEXT_LOOK = 1 << 13,
    FST_WRAPPER_SIZE = 17,
};

/* More than the magic numbers is checked, so that raw samples are not taken for these. */
bool advs_is_gzip(Span start);
bool advs_is_zip(Span start);
bool advs_is_fst(Span start);
bool advs_is_saleae(Span start);

/* An FST file that is gzipped whole, after a header of FST_WRAPPER_SIZE bytes. */
bool advs_is_wrapped_fst(Span start);

/* Whether it has next to none of the control characters that text lacks. Many raw captures pass
 * this. */
bool advs_may_be_text(Text text);

/* Whether what may be text is also made up as writing is. */
bool advs_is_writing(Text text);
bool advs_looks_like_vcd(Text text);
bool advs_looks_like_stp(Text text);

/* These fail, with the way to convert it, for a file that is known but cannot be read. Formats with
 * no published signature are told by the extension of the file's name. */
AdvsStatus advs_refuse_signature(Span start, AdvsError *error);
AdvsStatus advs_refuse_extension(const char *extension, AdvsError *error);

#endif
