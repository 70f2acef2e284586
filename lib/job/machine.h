/* What this process may use. */
#ifndef CK_MACHINE_H
#define CK_MACHINE_H

#include <stdint.h>

/* The CPUs of the affinity mask, or fewer under a cgroup quota. */
unsigned ck_available_cpus(void);
/* The least of what the machine, the cgroups and the address-space limit leave. */
uint64_t ck_available_memory(void);
/* What the cgroup `group` and those above it leave, in the hierarchy mounted at `root`. */
uint64_t ck_cgroup_memory(const char *root, const char *group);

#endif
