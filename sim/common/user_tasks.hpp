/* Included ahead of the Verilated model of a chip that has the user's peripherals. It replaces the
 * calls that Verilator writes for some system tasks; user_rtl.h says with what. */
#pragma once

#include "user_rtl.h"
#include "verilated.h"

#include <string>
#include <type_traits>
#include <utility>

inline IData user_fopen(const std::string &name, const std::string &mode)
{
    return VL_FOPEN_NN(mode[0] == 'r' ? user_rtl_locate(name.c_str()) : name, mode);
}

/* The file of one $readmem, for as long as that lasts. */
class UserTable
{
  public:
    ~UserTable()
    {
        if (copy) {
            Verilated::removeExitCb(name_the_original, this);
            std::fclose(copy);
        }
    }

    /* The file's name changes. Its place among the arguments depends on the kind of array. */
    template <typename T> decltype(auto) argument(T &&given)
    {
        if constexpr (std::is_same_v<std::decay_t<T>, std::string>)
            return open(given);
        else
            return std::forward<T>(given);
    }

  private:
    std::string path;
    FILE *copy = nullptr;

    std::string open(const std::string &name)
    {
        path = user_rtl_locate(name.c_str());
        copy = user_rtl_mended_table(path.c_str());
        if (!copy)
            return path;
        Verilated::addExitCb(name_the_original, this);
        return "/proc/self/fd/" + std::to_string(fileno(copy));
    }

    /* Verilator aborts on a mistake in the file, and names only the copy. */
    static void name_the_original(void *self)
    {
        std::fprintf(stderr, "That file is %s\n", static_cast<UserTable *>(self)->path.c_str());
    }
};

template <typename... Arguments> void user_readmem(Arguments &&...arguments)
{
    UserTable table;
    VL_READMEM_N(table.argument(std::forward<Arguments>(arguments))...);
}

#define VL_FOPEN_NN                   user_fopen
#define VL_READMEM_N                  user_readmem
#define VL_FINISH_MT(file, line, ...) user_rtl_end(file, line, false)
#define VL_STOP_MT(file, line, ...)   user_rtl_end(file, line, true)
