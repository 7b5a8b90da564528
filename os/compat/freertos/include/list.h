/* Doubly linked lists, for libraries that are built on FreeRTOS. The layer uses none itself. A list
 * is a ring through its `xListEnd`, and has no lock. */
#ifndef LIST_H
#define LIST_H

#include "FreeRTOS.h"

typedef struct xLIST_ITEM {
    TickType_t xItemValue;
    struct xLIST_ITEM *pxNext, *pxPrevious;
    void *pvOwner;
    struct xLIST *pxContainer;
} ListItem_t, MiniListItem_t;

typedef struct xLIST {
    UBaseType_t uxNumberOfItems;
    ListItem_t *pxIndex; /* where `listGET_OWNER_OF_NEXT_ENTRY` has got to */
    ListItem_t xListEnd;
} List_t;

#define listSET_LIST_ITEM_OWNER(item, owner)   ((item)->pvOwner = (void *)(owner))
#define listGET_LIST_ITEM_OWNER(item)          ((item)->pvOwner)
#define listSET_LIST_ITEM_VALUE(item, value)   ((item)->xItemValue = (value))
#define listGET_LIST_ITEM_VALUE(item)          ((item)->xItemValue)
#define listGET_NEXT(item)                     ((item)->pxNext)
#define listLIST_ITEM_CONTAINER(item)          ((item)->pxContainer)
#define listIS_CONTAINED_WITHIN(list, item)    ((BaseType_t)((item)->pxContainer == (list)))
#define listGET_END_MARKER(list)               ((const ListItem_t *)&(list)->xListEnd)
#define listGET_HEAD_ENTRY(list)               ((list)->xListEnd.pxNext)
#define listGET_OWNER_OF_HEAD_ENTRY(list)      (listGET_HEAD_ENTRY(list)->pvOwner)
#define listGET_ITEM_VALUE_OF_HEAD_ENTRY(list) (listGET_HEAD_ENTRY(list)->xItemValue)
#define listCURRENT_LIST_LENGTH(list)          ((list)->uxNumberOfItems)
#define listLIST_IS_EMPTY(list)                ((BaseType_t) !(list)->uxNumberOfItems)
#define listLIST_IS_INITIALISED(list)          ((list)->xListEnd.xItemValue == portMAX_DELAY)
#define listINSERT_END(list, item)             vListInsertEnd(list, item)
#define listREMOVE_ITEM(item)                  ((void)uxListRemove(item))
#define listGET_OWNER_OF_NEXT_ENTRY(owner, list) \
    ((owner) = (__typeof__(owner))os_freertos_next_owner(list))

static inline void vListInitialise(List_t *list)
{
    list->uxNumberOfItems = 0;
    list->xListEnd.xItemValue = portMAX_DELAY;
    list->pxIndex = list->xListEnd.pxNext = list->xListEnd.pxPrevious = &list->xListEnd;
}

static inline void vListInitialiseItem(ListItem_t *item)
{
    item->pxContainer = NULL;
}

static inline void os_freertos_link_after(List_t *list, ListItem_t *before, ListItem_t *item)
{
    item->pxContainer = list;
    item->pxPrevious = before;
    item->pxNext = before->pxNext;
    before->pxNext = item->pxNext->pxPrevious = item;
    list->uxNumberOfItems++;
}

/* In rising order of value, behind its equals. */
static inline void vListInsert(List_t *list, ListItem_t *item)
{
    ListItem_t *before = list->xListEnd.pxPrevious;
    while (before != &list->xListEnd && before->xItemValue > item->xItemValue)
        before = before->pxPrevious;
    os_freertos_link_after(list, before, item);
}

/* Where `listGET_OWNER_OF_NEXT_ENTRY` comes to it last. */
static inline void vListInsertEnd(List_t *list, ListItem_t *item)
{
    os_freertos_link_after(list, list->pxIndex->pxPrevious, item);
}

/* Returns the number of items that are left. */
static inline UBaseType_t uxListRemove(ListItem_t *item)
{
    List_t *list = item->pxContainer;
    if (list->pxIndex == item)
        list->pxIndex = item->pxPrevious;
    item->pxPrevious->pxNext = item->pxNext;
    item->pxNext->pxPrevious = item->pxPrevious;
    item->pxContainer = NULL;
    return --list->uxNumberOfItems;
}

static inline void *os_freertos_next_owner(List_t *list)
{
    ListItem_t *next = list->pxIndex->pxNext;
    list->pxIndex = next == &list->xListEnd ? next->pxNext : next;
    return list->pxIndex->pvOwner;
}

#endif
