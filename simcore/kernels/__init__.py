"""What stands behind `simcore.jit`: how a kernel gets to run without making anyone wait needlessly.

Read `policy` (what the command line asks for), `cache` (compiled code on disk), then `interpreter`.
"""
