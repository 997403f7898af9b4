// Catch2 v2 needs its main() compiled once; v3 ships it as a library.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
