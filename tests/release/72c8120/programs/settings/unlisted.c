#error "`sources` does not list this file"
