"""Shortens compiling: a function that only compiled code calls is only made ready to be linked.

Numba optimises every function together with all that it calls, and makes machine code of it. In a
deep tree of calls, that repeats the work on each function once for each of its callers. Here it is
done once, for the entry point, and only what asks for it is inlined.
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
        for function in module.functions:
            if not (function.is_declaration or any(b"inline" in a for a in function.attributes)):
                function.add_function_attribute("noinline")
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


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Numba's first of two rounds only serves to prune reference counts, and there are none."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    library_class: type = _LinkOnlyLibrary

    def compile_extra(self, function: Any) -> Any:
        if numba.version_info.short == _TESTED_NUMBA:
            codegen = self.state.targetctx.codegen()
            self.state.library = self.library_class(codegen, function.__qualname__)
            self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(LinkOnlyCompiler):
    library_class = _EntryLibrary
