#include "tools/cli/command.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#define GRACE_SECONDS 1

/* Atomic, since a handler may run on any thread. */
static atomic_bool deferring;
static atomic_int caught;

void set_signal_handler(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART | SA_NODEFER};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

/* The parent should see the signal, so that a shell's loop stops too. */
static void end_by(int number)
{
    set_signal_handler(number, SIG_DFL);
    (void)raise(number);
    _exit(128 + number); /* process 1 of a container cannot be ended by a signal of its own */
}

static void on_alarm(int number)
{
    (void)number;
    end_by(caught);
}

/* Dying at any point is safe, but cancelling also removes the drafts. A step that does not look at
 * the callback in time is cut short by the alarm. */
static void on_stop(int number)
{
    if (!deferring)
        end_by(number);
    if (atomic_exchange(&caught, number) == 0) {
        set_signal_handler(SIGALRM, on_alarm);
        alarm(GRACE_SECONDS);
    }
}

/* Else a cache file could become descriptor 2 and get the progress lines. The stand-in is opened
 * the wrong way round, so that using it is still an error. */
static void occupy_closed_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            return;
}

/* A shell starts background jobs with SIGINT ignored, so that Ctrl-C spares them. */
static void catch_unless_ignored(int number)
{
    struct sigaction inherited;
    if (sigaction(number, NULL, &inherited) != 0 || inherited.sa_handler != SIG_IGN)
        set_signal_handler(number, on_stop);
}

void set_up_signals(void)
{
    occupy_closed_descriptors();
    /* These two become failed writes, which are handled where they happen. */
    set_signal_handler(SIGXFSZ, SIG_IGN);
    set_signal_handler(SIGPIPE, SIG_IGN);
    catch_unless_ignored(SIGINT);
    catch_unless_ignored(SIGTERM);
}

void defer_signals(void)
{
    deferring = true;
}

void deliver_signals(void)
{
    deferring = false;
    if (caught != 0)
        end_by(caught);
}

bool interrupted(void)
{
    return caught != 0;
}
