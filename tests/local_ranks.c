#include "local_ranks.h"
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct job {
    pthread_t thread;
    pint_task_fn task;
    void *argument;
    size_t index;
} job;

static void *run_job(void *argument)
{
    const job *self = argument;
    self->task(self->argument, self->index);
    return NULL;
}

static void run_on_threads(void *user, size_t count, pint_task_fn task, void *argument)
{
    job *jobs = calloc(count, sizeof *jobs);
    (void)user;
    if (jobs == NULL)
        abort();
    for (size_t i = 0; i < count; i++) {
        jobs[i] = (job){.task = task, .argument = argument, .index = i};
        if (pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]) != 0)
            abort();
    }
    for (size_t i = 0; i < count; i++)
        pthread_join(jobs[i].thread, NULL);
    free(jobs);
}

pint_pool thread_pool(void)
{
    return (pint_pool){.run = run_on_threads};
}

static void run_shuffled(void *user, size_t count, pint_task_fn task, void *argument)
{
    size_t order[PINT_MAX_THREADS];
    (void)user;
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    for (size_t left = count; left > 0; left--) {
        const size_t pick = random_below((uint32_t)left);
        task(argument, order[pick]);
        order[pick] = order[left - 1];
    }
}

pint_pool shuffled_pool(void)
{
    return (pint_pool){.run = run_shuffled};
}

/* One side of a message: a send has `from`, a receive has `into`. */
typedef struct request {
    size_t peer, bytes;
    const void *from;
    void *into;
} request;

typedef struct endpoint {
    struct network *network;
    size_t rank;
    const request *waiting; /* null unless the rank is blocked */
    pthread_cond_t wake;
} endpoint;

typedef struct network {
    pthread_mutex_t lock;
    size_t count, running; /* a rank runs unless it is blocked or has returned */
    long messages, cut_at;
    ranks_error error;
    endpoint ends[MOST_RANKS];
    rank_fn body;
    void *argument;
} network;

static void fail(network *net, ranks_error error)
{
    if (net->error == RANKS_OK)
        net->error = error;
    for (size_t i = 0; i < net->count; i++)
        pthread_cond_signal(&net->ends[i].wake);
}

static void stop_running(network *net)
{
    net->running--;
    for (size_t i = 0; i < net->count && net->running == 0; i++)
        if (net->ends[i].waiting != NULL)
            fail(net, RANKS_DEADLOCK);
}

/* Whether the message went through. The side that comes second copies it and unblocks the first. */
static int meet(endpoint *self, const request *mine)
{
    network *net = self->network;
    endpoint *peer = &net->ends[mine->peer];
    const request *theirs = peer->waiting;
    if (theirs == NULL || theirs->peer != self->rank ||
        (theirs->into == NULL) == (mine->into == NULL)) {
        self->waiting = mine;
        stop_running(net);
        while (self->waiting != NULL && net->error == RANKS_OK)
            pthread_cond_wait(&self->wake, &net->lock);
        const int served = self->waiting == NULL;
        self->waiting = NULL;
        return served;
    }
    if (theirs->bytes != mine->bytes || ++net->messages == net->cut_at) {
        fail(net, theirs->bytes != mine->bytes ? RANKS_SIZE_MISMATCH : RANKS_CUT);
        return 0;
    }
    if (mine->into != NULL)
        memcpy(mine->into, theirs->from, mine->bytes);
    else
        memcpy(theirs->into, mine->from, mine->bytes);
    peer->waiting = NULL;
    net->running++;
    pthread_cond_signal(&peer->wake);
    return 1;
}

static int transfer(endpoint *self, request mine)
{
    network *net = self->network;
    pthread_mutex_lock(&net->lock);
    if (mine.peer >= net->count || mine.peer == self->rank)
        fail(net, RANKS_BAD_PEER);
    const int code = net->error == RANKS_OK && meet(self, &mine) ? 0 : (int)net->error;
    pthread_mutex_unlock(&net->lock);
    return code;
}

static int send_to(void *user, size_t to, const void *data, size_t bytes)
{
    return transfer(user, (request){.peer = to, .bytes = bytes, .from = data});
}

static int receive_from(void *user, size_t from, void *data, size_t bytes)
{
    return transfer(user, (request){.peer = from, .bytes = bytes, .into = data});
}

static void run_rank(void *argument, size_t rank)
{
    network *net = argument;
    net->body(net->argument, (pint_ranks){.rank = rank,
                                          .count = net->count,
                                          .send = send_to,
                                          .receive = receive_from,
                                          .user = &net->ends[rank]});
    pthread_mutex_lock(&net->lock);
    stop_running(net);
    pthread_mutex_unlock(&net->lock);
}

ranks_error run_local_ranks(size_t count, rank_fn body, void *argument, long cut_at)
{
    network net = {
        .count = count, .running = count, .cut_at = cut_at, .body = body, .argument = argument};
    if (count > MOST_RANKS)
        abort();
    pthread_mutex_init(&net.lock, NULL);
    for (size_t i = 0; i < count; i++) {
        net.ends[i].network = &net;
        net.ends[i].rank = i;
        pthread_cond_init(&net.ends[i].wake, NULL);
    }
    run_on_threads(NULL, count, run_rank, &net);
    for (size_t i = 0; i < count; i++)
        pthread_cond_destroy(&net.ends[i].wake);
    pthread_mutex_destroy(&net.lock);
    return net.error;
}
