#pragma once

#include "cuda/runtime/error.h"
