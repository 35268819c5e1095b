#include "video/geometry/field.h"

int advs_field_parity(const FieldList *list, size_t index, const Raster *raster)
{
    const VideoField *field = &list->fields[index];
    if (!raster->interlaced)
        return 0;
    if (field->parity != UNKNOWN)
        return field->parity;
    if (index + 1 < list->count && field[1].parity != UNKNOWN)
        return !field[1].parity;
    return index && field[-1].parity == 0;
}

bool advs_fields_alternate(const VideoField *first, const VideoField *second)
{
    return first->parity != UNKNOWN && second->parity != UNKNOWN &&
           first->parity != second->parity && first->width == second->width;
}

size_t advs_first_frame_fields(const FieldList *list, const Raster *raster)
{
    return 1 + (list->count > 1 && advs_field_parity(list, 0, raster) == 0 &&
                advs_field_parity(list, 1, raster) == 1 &&
                list->fields[1].width == list->fields->width);
}
