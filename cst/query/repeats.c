#include "cst/query/index.h"
