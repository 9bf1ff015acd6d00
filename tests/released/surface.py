"""The public API and the command line as plain data, and what a later release has broken of it."""

import inspect

import click

import kato_form
from kato_form.cli import main

ARITHMETIC = "__add__ __sub__ __mul__ __rmul__ __neg__ __eq__ subs parameters to_sympy"
OPERATOR = f"{ARITHMETIC} __radd__ __rsub__ __truediv__ __pow__ __len__ size terms dagger"
OPERATOR += " commutator identity _repr_latex_"
MEMBERS = {
    "Result": "hamiltonian generator observables integrals method algorithm order warnings"
    " provenance system export save subs _repr_latex_",
    "Series": f"{ARITHMETIC} __getitem__ __iter__ __len__ order truncated at dagger commutator"
    " _repr_latex_",
    "BosonOperator": f"{OPERATOR} to_matrix",
    "MatrixOperator": f"{OPERATOR} to_matrix",
    "Scalar": f"{ARITHMETIC} __radd__ __rsub__ __truediv__ __rtruediv__ __pow__ __float__"
    " __complex__ real imag conjugate is_rational as_fraction to_mpmath parameter sum",
}


def parameters(function):
    found = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.VAR_KEYWORD:
            continue
        default = "required" if p.default is p.empty else repr(p.default)
        found.append([p.name, p.kind.name, default])
    return found


def signatures():
    found = {}
    for name in kato_form.__all__:
        value = getattr(kato_form, name)
        if callable(value) and not (isinstance(value, type) and issubclass(value, Exception)):
            found[name] = parameters(value)
    methods = {**MEMBERS, "Operator": OPERATOR}
    for owner, names in methods.items():
        for name in names.split():
            method = getattr(getattr(kato_form, owner), name, None)
            if inspect.isfunction(method) and not name.startswith("__"):
                found[f"{owner}.{name}"] = parameters(method)
    return found


def broken_parameters(old, new):
    """Additions are allowed if they are optional, and come after the old positional parameters."""
    now = {name: (kind, default) for name, kind, default in new}
    faults = []
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            faults.append(f"{name} is gone")
            continue
        if kind != "KEYWORD_ONLY" and (new[place : place + 1] or [[None]])[0][0] != name:
            faults.append(f"{name} has moved")
        if now[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            faults.append(f"{name} is now {now[name][0]}")
        if default not in ("required", now[name][1]):
            faults.append(f"{name} has the default {now[name][1]}, not {default}")
    known = {name for name, *_ in old}
    added = (row for row in new if row[0] not in known and not row[1].startswith("VAR_"))
    return faults + [f"{name} is required" for name, _, default in added if default == "required"]


def options(name):
    """By each spelling of an option, or by the place of an argument."""
    command = main.get_command(click.Context(main), name) if name else main
    context = click.Context(command, **main.context_settings)
    found, places = {}, 0
    for parameter in command.get_params(context):
        info = parameter.to_info_dict()
        default = info["default"]
        is_plain = isinstance(default, str | int | float | list | tuple)
        described = {
            "required": parameter.required,
            "repeatable": parameter.multiple,
            "values": 0 if info.get("is_flag") else parameter.nargs,
            "default": default if is_plain and default is not False and default != () else None,
            "choices": list(info["type"].get("choices", ())),
            "type": info["type"]["param_type"].removesuffix("Range"),
            "min": info["type"].get("min"),
            "max": info["type"].get("max"),
        }
        spellings = [*parameter.opts, *parameter.secondary_opts]
        if isinstance(parameter, click.Argument):
            places += 1
            spellings = [f"argument {places}"]
        kept = {key: v for key, v in described.items() if v is not None and v != []}
        for spelling in spellings:
            found[spelling] = {key: v for key, v in kept.items() if v is not False}
    return found


def broken_options(old, new):
    faults = [f"{key} is gone" for key in old if key not in new]
    for key, now in new.items():
        was = old.get(key)
        if now.get("required") and not (was and was.get("required")):
            faults.append(f"{key} is required")
        if was is None:
            continue
        widened = now["type"] == "String"
        kept = {
            "repeatability": was.get("repeatable", False) <= now.get("repeatable", False),
            "number of values": was["values"] == now["values"],
            "default": was.get("required") or was.get("default") == now.get("default"),
            "type": widened or was["type"] == now["type"],
            "choices": widened or set(was.get("choices", ())) <= set(now.get("choices", ())),
            "minimum": now.get("min", -1e99) <= was.get("min", -1e99),
            "maximum": now.get("max", 1e99) >= was.get("max", 1e99),
        }
        faults += [f"{key} has changed its {what}" for what, same in kept.items() if not same]
    return faults
