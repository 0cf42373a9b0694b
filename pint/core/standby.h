/* Private: the mailbox of an OpenMP thread that stays awake between loops. Opening a parallel
 * region takes system calls, which cost as much as a short loop. A task that its thread has not yet
 * taken can be taken back, so nobody waits for a thread that is not running. */
#include "config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_STANDBY_C_)
#define PINT_CORE_STANDBY_C_

typedef enum pint_mail_ {
    PINT_NO_MAIL_,
    PINT_TASK_POSTED_,
    PINT_TASK_TAKEN_,
    PINT_TASK_DONE_,
    PINT_DISMISSED_
} pint_mail_;

#if defined(_OPENMP) && defined(__GNUC__)
#include <omp.h>

PINT_PRIVATE_ int pint_may_stand_by_(size_t threads)
{
    return threads > 1 && threads <= (size_t)omp_get_num_procs();
}

PINT_PRIVATE_ pint_mail_ pint_read_mail_(const pint_mail_ *box)
{
    return __atomic_load_n(box, __ATOMIC_ACQUIRE);
}

PINT_PRIVATE_ void pint_post_(pint_mail_ *box, pint_mail_ mail)
{
    __atomic_store_n(box, mail, __ATOMIC_RELEASE);
}

PINT_PRIVATE_ int pint_take_task_(pint_mail_ *box)
{
    pint_mail_ posted = PINT_TASK_POSTED_;
    return __atomic_compare_exchange_n(box, &posted, PINT_TASK_TAKEN_, 0, __ATOMIC_ACQUIRE,
                                       __ATOMIC_RELAXED);
}
#define PINT_HAS_STANDBY_
#endif

#endif
