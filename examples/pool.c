/* Threads from your own pool, with no OpenMP. The workers sleep between the library's loops. */
#define PINT_IMPLEMENTATION
#include "pint/methods/parareal.h"
#include "pint/models/linear.h"
#include <pthread.h>
#include <stdio.h>

enum {
    THREADS = 3,
    N = 255
};

typedef struct pool {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pint_task_fn task;
    void *argument;
    size_t count, taken, finished;
    int closed;
} pool;

/* Runs tasks while there are any. The lock is held before and after. */
static void help(pool *p)
{
    while (p->taken < p->count) {
        const size_t index = p->taken++;
        pthread_mutex_unlock(&p->lock);
        p->task(p->argument, index);
        pthread_mutex_lock(&p->lock);
        if (++p->finished == p->count)
            pthread_cond_broadcast(&p->changed);
    }
}

static void *work(void *user)
{
    pool *p = user;
    pthread_mutex_lock(&p->lock);
    for (help(p); !p->closed; help(p))
        pthread_cond_wait(&p->changed, &p->lock);
    pthread_mutex_unlock(&p->lock);
    return NULL;
}

/* All that the library asks of a pool. */
static void run(void *user, size_t count, pint_task_fn task, void *argument)
{
    pool *p = user;
    pthread_mutex_lock(&p->lock);
    p->task = task;
    p->argument = argument;
    p->count = count;
    p->taken = p->finished = 0;
    pthread_cond_broadcast(&p->changed);
    for (help(p); p->finished < count;)
        pthread_cond_wait(&p->changed, &p->lock);
    pthread_mutex_unlock(&p->lock);
}

static int compare(pool *p)
{
    static pint_real storage[PINT_MODEL_STORAGE(N)], alone[N], shared[N];
    pint_model model = {.size = N, .storage = storage, .initial = PINT_INITIAL_CHIRP};
    pint_problem heat;
    const pint_parareal_options one = {.slices = 96};
    const pint_parareal_options several = {.common = {.threads = THREADS, .pool = {run, p}},
                                           .slices = 96};
    int same = pint_heat(&model, 1, &heat) == PINT_OK;
    heat.t_end = PINT_REAL(0.1);
    heat.steps = 9600;
    same = same && pint_parareal(&heat, &one, alone, NULL) == PINT_OK &&
           pint_parareal(&heat, &several, shared, NULL) == PINT_OK;
    for (size_t i = 0; i < N; i++)
        same &= alone[i] == shared[i];
    printf("%d threads give %s as one\n", THREADS, same ? "the same bits" : "NOT the same");
    return !same;
}

int main(void)
{
    static pool p = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    pthread_t threads[THREADS - 1];
    size_t started = 0;
    while (started < THREADS - 1 && pthread_create(&threads[started], NULL, work, &p) == 0)
        started++;
    const int status = compare(&p);
    pthread_mutex_lock(&p.lock);
    p.closed = 1;
    pthread_cond_broadcast(&p.changed);
    pthread_mutex_unlock(&p.lock);
    while (started > 0)
        pthread_join(threads[--started], NULL);
    return status;
}
