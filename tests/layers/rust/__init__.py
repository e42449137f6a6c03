"""Reads a crate's modules, and finds where each of their paths leads.

It expands no macro and infers no type. So it does not see a method call on a type that the module never names, a macro
that arrives by `#[macro_use]`, or generated code behind `include!`.
"""
