"""PTX as C, one statement for each instruction, so that a CPU can execute a GPU's code.

An instruction that is not known here is an error. The kernels use no barriers or shuffles, so
threads simply run one after another. Approximate instructions are computed exactly and then spoilt
by about the error that the PTX manual allows them. On request, each thread lists the
basic blocks that it runs.
"""

from __future__ import annotations

import re
from typing import NamedTuple

C_TYPES = {"f32": "float", "f64": "double", "pred": "_Bool"} | {
    f"{kind}{bits}": f"{'' if kind == 's' else 'u'}int{bits}_t"
    for kind in "sub"
    for bits in (8, 16, 32, 64)
}
INFIX = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "/",
    "rem": "%",
    "and": "&",
    "or": "|",
    "xor": "^",
}
RELATIONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
FORMULAS = {
    "mov": "{0}", "cvta": "{0}", "neg": "-{0}", "mad": "{0} * {1} + {2}",
    "selp": "{2} ? {0} : {1}",
    "fma": "__builtin_fma{f}({0}, {1}, {2})", "rcp": "1 / {0}",
    "sqrt": "sqrt{f}({0})",
    "rsqrt": "1 / sqrt{f}({0})", "ex2": "exp2{f}({0})",
    "copysign": "copysign{f}({1}, {0})",
}  # fmt: skip
# Modifiers that change nothing here, and those that the translation of some instruction handles.
MODIFIERS = {
    "rn", "rm", "ftz", "lo", "to", "global", "local", "param", "const", "nc", "uni", "full",
    "approx", "wide", "hi", "rzi", "sat", "NaN", "nan", "num", "v2", "v4",
    *C_TYPES, *RELATIONS, *(f"{name}u" for name in RELATIONS),
}  # fmt: skip
PRELUDE = f"""
#include <math.h>
#include <stdint.h>
typedef union {{ {" ".join(f"{c} {kind};" for kind, c in C_TYPES.items())} }} Register;
uint16_t* trace;  // where the next block's number goes, if anywhere
// Flips the last bit, unless the result is exact by any method.
static float spoilt(float x) {{
  Register r = {{.f32 = x}};
  r.b32 ^= (r.b32 & 255) != 0;
  return r.f32;
}}
static float rounded_down(double x) {{
  float y = x;
  return y > x ? nextafterf(y, -INFINITY) : y;
}}
static int64_t truncated(double x, double limit) {{
  return x != x ? 0 : x >= limit ? (uint64_t)limit - 1 : x <= -limit ? -limit : (int64_t)x;
}}
"""
LAUNCHER = """
void launch(uint32_t blocks, uint32_t threads, {declared}) {{
#ifdef __SSE2__
  unsigned control = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(control | {flush});
#endif
  for (uint32_t block = blocks; block-- > 0;)
    for (uint32_t lane = 0; lane < threads; ++lane) {{
      thread((Register){{.u32 = block}}, (Register){{.u32 = threads}},
             (Register){{.u32 = lane}}, {names});
      if (trace) *trace++ = {end};
    }}
#ifdef __SSE2__
  __builtin_ia32_ldmxcsr(control);
#endif
}}
"""


class Instruction(NamedTuple):
    guard: str
    name: str
    modifiers: list[str]
    operands: list[str]

    @property
    def kind(self) -> str:
        return self.modifiers[-1] if self.modifiers else ""

    @property
    def category(self) -> str:
        if self.name in ("ld", "st"):
            return "memory"
        if self.name in ("bra", "ret") or self.kind == "pred":
            return "control"
        if self.name in ("mov", "cvta"):
            return "move"
        return "float" if {"f32", "f64"} & set(self.modifiers) else "integer"


def operand(text: str, kind: str) -> str:
    if text.startswith("%"):
        return f"{text[1:].replace('.', '_')}.{kind}"
    if text[:2] in ("0f", "0d"):
        return f"((Register){{.b64 = 0x{text[2:]}ULL}}).{kind}"
    if re.fullmatch(r"-?\d+U?", text):
        text = f"{text.rstrip('U')}ULL"
    return f"(({C_TYPES[kind]}){text})"


def _access(one: Instruction) -> str:
    loading = one.name == "ld"
    base, _, offset = one.operands[-1 if loading else 0].strip("[]").partition("+")
    start = f"(uint64_t)&{base}" if "param" in one.modifiers else operand(base, "u64")
    cells = f"(({C_TYPES[one.kind]}*)({start} + ({offset or 0})))"
    if not loading:
        return "".join(
            f"{cells}[{k}] = {operand(value, one.kind)};"
            for k, value in enumerate(one.operands[1:])
        )
    # An integer is widened to fill its register.
    kind = one.kind if one.kind[0] == "f" else f"{one.kind[0]}64"
    return "".join(
        f"{operand(value, kind)} = {cells}[{k}];" for k, value in enumerate(one.operands[:-1])
    )


def _comparison(test: str, a: str, b: str) -> str:
    unordered = f"({a} != {a} || {b} != {b})"
    if test in ("nan", "num"):
        return f"{'!' * (test == 'num')}{unordered}"
    holds = f"{a} {RELATIONS[test[:2]]} {b}"
    return f"{unordered} || {holds}" if test.endswith("u") else f"!{unordered} && {holds}"


def _expression(one: Instruction) -> tuple[str, str]:
    """What the instruction computes, and the type of that."""
    name, kind, modifiers = one.name, one.kind, one.modifiers
    values = [operand(text, kind) for text in one.operands[1:]]
    a, real, suffix = values[0], kind[0] == "f", "f" * (kind == "f32")
    if name == "selp":
        values[2] = operand(one.operands[3], "pred")
    if "wide" in modifiers:
        wide = f"{kind[0]}{2 * int(kind[1:])}"
        return " + ".join(
            [
                f"({C_TYPES[wide]}){a} * {values[1]}",
                *(operand(text, wide) for text in one.operands[3:]),
            ]
        ), wide
    if "hi" in modifiers and name == "mul":
        return (
            f"({'' if kind[0] == 's' else 'unsigned'} __int128){a} * {values[1]} >> {kind[1:]}",
            kind,
        )
    if name == "setp" and len(values) == 2:
        return _comparison(modifiers[0], *values), "pred"
    if name == "cvt":
        target = modifiers[-2]
        if "sat" in modifiers and target[0] == "f":
            return f"fmin(fmax({a}, 0), 1)", target
        if "rzi" in modifiers:
            return f"trunc({a})" if target[
                0
            ] == "f" else f"truncated({a}, 0x1p{int(target[1:]) - 1})", target
        return a, target
    if name in ("min", "max"):
        chosen = f"{a} {'<' if name == 'min' else '>'} {values[1]} ? {a} : {values[1]}"
        chosen = f"f{name}{suffix}({a}, {values[1]})" if real else chosen
        return (
            f"{_comparison('nan', *values)} ? NAN : {chosen}" if "NaN" in modifiers else chosen,
            kind,
        )
    if name in ("shl", "shr"):
        count = operand(one.operands[2], "u32")
        return (
            f"{count} < {kind[1:]} ? {a} {'<<' if name == 'shl' else '>>'} {count} : -({a} < 0)",
            kind,
        )
    if name == "not":
        return f"{'!' if kind == 'pred' else '~'}{a}", kind
    if name == "abs":
        return f"fabs{suffix}({a})" if real else f"{a} < 0 ? -{a} : {a}", kind
    if name == "fma" and "rm" in modifiers and kind == "f32":
        return f"rounded_down((double){a} * {values[1]} + {values[2]})", kind
    if name == "lg2":  # its error is absolute, not relative
        return f"rint(log2({a}) * 0x1p22) * 0x1p-22", kind
    if {"hi", "sat", "rm"} & set(modifiers) or name not in INFIX | FORMULAS:
        raise NotImplementedError(f"PTX instruction {'.'.join([name, *modifiers])}")
    exact = (
        f" {INFIX[name]} ".join(values)
        if name in INFIX
        else FORMULAS[name].format(*values, f=suffix)
    )
    if "approx" not in modifiers:
        return exact, kind
    # The double-precision estimate has only its upper word.
    return (
        f"spoilt({exact})"
        if kind == "f32"
        else f"((Register){{.b64 = ((Register){{.f64 = {exact}}}).b64 >> 32 << 32}}).f64",
        kind,
    )


def statement(one: Instruction) -> str:
    if not MODIFIERS.issuperset(one.modifiers):
        raise NotImplementedError(f"PTX instruction {'.'.join([one.name, *one.modifiers])}")
    if one.name in ("bra", "ret"):
        return f"goto {one.operands[0]};" if one.operands else "return;"
    if one.name in ("ld", "st"):
        return _access(one)
    if one.name in ("mov", "unpack") and len(one.operands) == 3:  # between two words and one double
        first, second, third = one.operands
        if one.name == "unpack":
            low, high, both = operand(first, "b32"), operand(second, "b32"), operand(third, "b64")
            return f"{low} = {both}; {high} = {both} >> 32;"
        both, low, high = operand(first, "b64"), operand(second, "b32"), operand(third, "b32")
        return f"{both} = {low} | (uint64_t){high} << 32;"
    value, kind = _expression(one)
    return f"{operand(one.operands[0], kind)} = {value};"


class Program(NamedTuple):
    source: str
    blocks: list[list[Instruction]]  # the trace holds their numbers, and END after each thread


END = 0xFFFF


def _parsed(line: str) -> Instruction:
    found = re.fullmatch(r"(?:@(!?%\w+)\s+)?([a-z]\w*)((?:\.\w+)*)\s*(.*);", line)
    if not found:
        raise NotImplementedError(f"PTX line {line!r}")
    guard, name, modifiers, operands = found.groups(default="")
    if name == "mov" and operands.startswith("{"):
        name = "unpack"
    return Instruction(guard, name, modifiers.split(".")[1:], re.findall(r"[^\s,{}]+", operands))


def translate(ptx: str) -> Program:
    ptx = re.sub(r"//.*|\.pragma.*|\.reg .*?;", "", ptx)
    head, parameters, body = re.fullmatch(
        r"(.*)\.entry \w+\((.*?)\).*?\{(.*)\}\W*", ptx, re.S
    ).groups()
    if ".func" in head:
        raise NotImplementedError("PTX functions")
    tables = re.findall(r"\.(?:global|const) .*\.b8 (\w+\[\d+\]( = \{.*\})?);", head)
    registers = {name.replace(".", "_") for name in re.findall(r"%([\w.]+)", body)}
    lines = [f"Register {', '.join(sorted(registers - {'tid_x', 'ntid_x', 'ctaid_x'}))};"]
    blocks: list[list[Instruction]] = []
    ended = True
    for line in filter(None, (line.strip().strip("{}").strip() for line in body.splitlines())):
        if line.endswith(":"):
            lines.append(f"{line};")
            ended = True
        elif local := re.fullmatch(r"\.local .*\s(\w+\[\d+\]);", line):
            lines.append(f"_Alignas(16) char {local[1]};")
        else:
            if ended:
                lines.append(f"if (trace) *trace++ = {len(blocks)};")
                blocks.append([])
            blocks[-1].append(one := _parsed(line))
            condition = (
                f"{'!' * one.guard.startswith('!')}{operand(one.guard.lstrip('!'), 'pred')}"
                if one.guard
                else "1"
            )
            lines.append(
                f"if ({condition}) {{ {statement(one)} }}" if one.guard else statement(one)
            )
            ended = one.name in ("bra", "ret")
    names = re.findall(r"\w+_param_\d+", parameters)
    declared = ", ".join(f"uint64_t {name}" for name in names)
    # CuPy asks for float32's subnormal numbers to be flushed to zero.
    flush = 0 if ".f64" in body else 0x8040
    source = [
        PRELUDE,
        *(f"static _Alignas(16) uint8_t {table[0]};" for table in tables),
        f"static void thread(Register ctaid_x, Register ntid_x, Register tid_x, {declared}) {{",
        *lines,
        "}",
        LAUNCHER.format(declared=declared, names=", ".join(names), flush=flush, end=END),
    ]
    return Program("\n".join(source), blocks)
