"""Compiles a function that only compiled code calls just far enough to be linked.

Numba optimises every function together with all that it calls, and makes machine code of it. In a
deep tree of calls, that repeats the work on each function once for each of its callers. Here it is
done once, for the entry point, which halves the time of the first start.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# This reaches into private parts of Numba, so other versions compile in the usual way.
_TESTED_NUMBA = (0, 68)


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def finalize(self) -> None:
        module = self._final_module
        for library in dict.fromkeys(self._linking_libraries):
            module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration:
                function.linkage = "linkonce_odr"
        self._shared_module = module
        # Numba stores each function's environment in a global, so the JIT must have those.
        names = [each.name for each in module.global_variables if "NumbaEnv" in each.name]
        stub = "\n".join(f'@"{name}" = common global ptr null' for name in names)
        self._final_module = llvm.parse_assembly(stub)
        self._final_module.data_layout = module.data_layout
        self._finalize_final_module()


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        if numba.version_info.short == _TESTED_NUMBA:
            codegen = self.state.targetctx.codegen()
            self.state.library = _LinkOnlyLibrary(codegen, function.__qualname__)
        return super().compile_extra(function)
