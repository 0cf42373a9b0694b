/* The one task loop. It runs on the user's pool if there is one, else on OpenMP if the compiler has
 * it switched on, else in turn on the calling thread. */
#ifndef PINT_CORE_TASKS_H_
#define PINT_CORE_TASKS_H_
#include "config.h"
PINT_BEGIN_

#define PINT_MAX_THREADS 1024

typedef void (*pint_task_fn)(void *argument, size_t index);

/* `run` calls task(argument, i) once for each i < count, in any order and on any threads, and
 * returns when all have returned. The count is at most options.threads. Tasks never wait for each
 * other. */
typedef struct pint_pool {
    void (*run)(void *user, size_t count, pint_task_fn task, void *argument);
    void *user;
} pint_pool;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_TASKS_C_)
#define PINT_CORE_TASKS_C_
#include "report.h"
#include "spread.h"
#include "standby.h"
#include "workspace.h"

/* All that a task writes besides its own data. */
typedef struct pint_worker_ {
    size_t index;
    pint_parts_ *parts;
    pint_counts counts;
    pint_fault_ fault;
    pint_mail_ mail;
    struct pint_loop_ *task; /* that the mail is about */
} pint_worker_;

typedef struct pint_team_ {
    pint_pool pool;
    pint_parts_ *parts;
    size_t count;
    pint_worker_ *workers; /* the first also does the sequential parts */
    int stands_by;
} pint_team_;

typedef pint_status (*pint_item_fn_)(void *context, size_t item, pint_worker_ *worker);

typedef struct pint_loop_ {
    const pint_team_ *team;
    size_t items, tasks;
    pint_item_fn_ body;
    void *context;
} pint_loop_;

PINT_COLD_ void pint_team_carve_(pint_team_ *team, pint_arena_ *arena)
{
    team->workers = PINT_CARVE_(arena, pint_worker_, team->count);
    for (size_t i = 0; team->workers != NULL && i < team->count; i++) {
        team->workers[i].index = i;
        team->workers[i].parts = team->parts;
    }
}

/* Worker `index`, or null while measuring. */
PINT_PRIVATE_ pint_worker_ *pint_team_worker_(const pint_team_ *team, size_t index)
{
    return team->workers != NULL ? &team->workers[index] : NULL;
}

PINT_PRIVATE_ void pint_loop_task_(void *argument, size_t index)
{
    const pint_loop_ *loop = (const pint_loop_ *)argument;
    const size_t end = pint_share_(loop->items, loop->tasks, index + 1);
    for (size_t item = pint_share_(loop->items, loop->tasks, index); item < end; item++)
        if (loop->body(loop->context, item, &loop->team->workers[index]) != PINT_OK)
            return;
}

#if defined(PINT_HAS_STANDBY_)
PINT_PRIVATE_ void pint_stand_by_(pint_worker_ *worker)
{
    for (pint_mail_ mail = PINT_NO_MAIL_; mail != PINT_DISMISSED_;
         mail = pint_read_mail_(&worker->mail))
        if (mail == PINT_TASK_POSTED_ && pint_take_task_(&worker->mail)) {
            pint_loop_task_(worker->task, worker->index);
            pint_post_(&worker->mail, PINT_TASK_DONE_);
        }
}

PINT_PRIVATE_ void pint_post_tasks_(pint_loop_ *loop)
{
    pint_worker_ *workers = loop->team->workers;
    for (size_t i = 1; i < loop->tasks; i++) {
        workers[i].task = loop;
        pint_post_(&workers[i].mail, PINT_TASK_POSTED_);
    }
    pint_loop_task_(loop, 0);
    for (size_t i = 1; i < loop->tasks; i++)
        if (pint_take_task_(&workers[i].mail))
            pint_loop_task_(loop, i);
        else
            while (pint_read_mail_(&workers[i].mail) != PINT_TASK_DONE_)
                continue;
}
#endif

/* Calls `work` with the threads awake, for many short loops. It must call no code of the user's,
 * which could be slow or have threads of its own. */
PINT_PRIVATE_ void pint_with_standby_(pint_team_ *team, void (*work)(void *), void *context)
{
#if defined(PINT_HAS_STANDBY_)
    const int threads = (int)team->count;
    team->stands_by = team->pool.run == NULL && pint_may_stand_by_(team->count);
    if (team->stands_by) {
#pragma omp parallel for num_threads(threads) schedule(static, 1)
        for (int i = 0; i < threads; i++) {
            if (i > 0) {
                pint_stand_by_(&team->workers[i]);
                continue;
            }
            work(context);
            for (int k = 1; k < threads; k++)
                pint_post_(&team->workers[k].mail, PINT_DISMISSED_);
        }
        team->stands_by = 0;
        return;
    }
#endif
    (void)team;
    work(context);
}

PINT_PRIVATE_ void pint_run_tasks_(pint_loop_ *loop)
{
    const pint_pool *pool = &loop->team->pool;
    const int tasks = (int)loop->tasks;
    if (tasks == 1) {
        pint_loop_task_(loop, 0);
#if defined(PINT_HAS_STANDBY_)
    } else if (loop->team->stands_by) {
        pint_post_tasks_(loop);
#endif
    } else if (pool->run != NULL) {
        pool->run(pool->user, loop->tasks, pint_loop_task_, loop);
    } else {
#if defined(_OPENMP)
#pragma omp parallel for num_threads(tasks) schedule(static, 1)
#endif
        for (int i = 0; i < tasks; i++)
            pint_loop_task_(loop, (size_t)i);
    }
}

/* Runs `body` on each item, unless the first worker has already failed. A worker takes a contiguous
 * run that depends only on the counts, so its factors and caches serve the next loop too. The
 * failure of the earliest item ends up in the first worker. */
PINT_PRIVATE_ pint_status pint_for_each_(const pint_team_ *team, size_t items, pint_item_fn_ body,
                                         void *context)
{
    pint_loop_ loop = {team, items, pint_fewer_(items, team->count), body, context};
    pint_fault_ *first = &team->workers[0].fault;
    if (items > 0 && first->status == PINT_OK)
        pint_run_tasks_(&loop);
    for (size_t i = 1; i < loop.tasks; i++) {
        if (first->status == PINT_OK && team->workers[i].fault.status != PINT_OK)
            *first = team->workers[i].fault;
        pint_clear_(&team->workers[i].fault);
    }
    return first->status;
}

#endif
