/* Allocation with checked sizes. Release everything with free(). */
#ifndef CSRD_LIB_MEMORY_H
#define CSRD_LIB_MEMORY_H

#include <csrd/base.h>

#include <stdlib.h>

#define CSRD_CACHE_LINE 64

/* `count` items on a cache-line boundary, or NULL. A count of zero is not a failure. */
void *csrd_allocate(int64_t count, size_t size);
void *csrd_allocate_zeroed(int64_t count, size_t size);

/* The same, but asks for huge pages if it is large: a step touches every page, and they save a few
 * percent in address translation. */
void *csrd_allocate_large(int64_t count, size_t size);

/* Zeroed, with malloc's alignment. If it is large, its pages take no memory until they are written.
 */
void *csrd_allocate_untouched(int64_t count, size_t size);

/* A growable array of items of one size. All zeros is an empty list. */
typedef struct csrd_list {
    void *items;
    int64_t count, capacity;
} csrd_list;

/* Makes room for `capacity` items in all. On failure the list is as it was. */
bool csrd_list_reserve(csrd_list *list, int64_t capacity, size_t size);

/* Adds `count` uninitialised items and returns the first, or NULL if memory ran out. */
static inline void *csrd_list_extend(csrd_list *list, int64_t count, size_t size)
{
    if ((!list->items || list->count + count > list->capacity) &&
        !csrd_list_reserve(list, list->count + count, size))
        return NULL;
    list->count += count;
    return (char *)list->items + (size_t)(list->count - count) * size;
}

/* Appends the items of `from` to `to`, and empties it. On failure both are as they were. */
bool csrd_list_move(csrd_list *to, csrd_list *from, size_t size);

void csrd_list_free(csrd_list *list);

/* A list that knows the type of its items. The macros below take a pointer to one, and `any` is for
 * the functions that serve all types. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */
#define CSRD_LIST(type)                                                                            \
    union {                                                                                        \
        csrd_list any;                                                                             \
        struct {                                                                                   \
            type *items;                                                                           \
            int64_t count, capacity;                                                               \
        };                                                                                         \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#define CSRD_ITEM_SIZE(list) sizeof(__typeof__(*(list)->items))
#define CSRD_RESERVE(list, room) csrd_list_reserve(&(list)->any, room, CSRD_ITEM_SIZE(list))
#define CSRD_EXTEND(list, more)                                                                    \
    ((__typeof__((list)->items))csrd_list_extend(&(list)->any, more, CSRD_ITEM_SIZE(list)))
#define CSRD_MOVE_ITEMS(to, from)                                                                  \
    ((void)((to) == (from)), csrd_list_move(&(to)->any, &(from)->any, CSRD_ITEM_SIZE(to)))
#define CSRD_FREE_LIST(list) csrd_list_free(&(list)->any)

/* It takes a pointer to the `any` of each. */
#define CSRD_FREE_LISTS(...)                                                                       \
    for (csrd_list * all_[] = {__VA_ARGS__, NULL}, **each_ = all_; *each_; each_++)                \
    csrd_list_free(*each_)

#endif
