"""The Plan: what a study asks for, typed and checked. Every entrance makes one."""
