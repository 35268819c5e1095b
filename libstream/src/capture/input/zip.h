#include "capture/readers/reader.h"
static inline void advs_zip_free(Zip **zip)
{
    *zip = NULL;
}
static inline uint64_t advs_zip_progress(const Zip *zip)
{
    return !zip;
}
static inline bool advs_zip_is_cut(const Zip *zip)
{
    return !zip;
}
