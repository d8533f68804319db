# Run by gdb. At each call of checkpoint(), notes the frames and their variables, and at the end prints them as JSON.
import json

import gdb


def leaves(path, value, found):
    kind = value.type.strip_typedefs()
    if kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        for field in kind.fields():
            leaves(f"{path}.{field.name}" if field.name else path, value[field], found)
    elif kind.code == gdb.TYPE_CODE_ARRAY:
        for index in range(min(kind.range()[1] + 1, 4)):
            leaves(f"{path}[{index}]", value[index], found)
    elif value.is_optimized_out:
        found[path] = None
    elif kind.code == gdb.TYPE_CODE_FLT:
        found[path] = float(value)
    else:
        found[path] = str(int(value))


def variables(frame, block):
    found, seen = {}, set()
    while block:
        for symbol in block:
            if (symbol.is_variable or symbol.is_argument or symbol.is_constant) and symbol.name not in seen and not symbol.name.startswith("__"):
                seen.add(symbol.name)
                leaves(symbol.name, symbol.value(frame), found)
        block = None if block.function else block.superblock
    return found


def describe(frame):
    if frame.type() == gdb.SIGTRAMP_FRAME:
        return {"name": "<signal handler called>"}
    place = frame.find_sal()
    if not place.symtab or "programs" not in place.symtab.fullname():
        return None
    frame.select()
    return {"name": frame.name(), "line": place.line, "variables": variables(frame, frame.block())}


gdb.execute("handle SIGUSR1 nostop noprint pass")
gdb.execute("break *checkpoint")
stops = []
while True:
    gdb.execute("continue")
    if not gdb.selected_inferior().pid:
        break
    frames, frame = [], gdb.newest_frame()
    while frame:
        # A tail call has left no frame; gdb guesses one from the records of calls.
        if frame.type() != gdb.TAILCALL_FRAME:
            frames.append(describe(frame))
        frame = frame.older()
    stops.append([frame for frame in frames if frame])
print("STOPS", json.dumps(stops))
