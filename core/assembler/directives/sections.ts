import { Protection } from '../../memory/address-space';
import { standardFlags, type SectionFlags } from '../sections';
import { expectFields, fieldError, quote, stringText, unquoted, type OperandField } from '../source/operands';
import type { Site } from '../source/statement';
import { AssemblyError } from '../target';
import type { Workspace } from '../workspace';
import { bare, type Directive, type Directives } from './directive';

const NEVER_LOADED = /^\.(?:debug|note|comment|gnu|llvm|stab|GCC|eh_frame|gcc_except_table)/;

export function sectionDirectives(workspace: Workspace): Directives {
  const { output, problems } = workspace;

  const subsectionOf = (site: Site, field: OperandField | undefined): number =>
    field ? Number(workspace.constant(site, field)) : 0;

  const named =
    (name: string): Directive =>
    (site) =>
      output.switchTo(output.section(name), subsectionOf(site, expectFields(site, '[SUBSECTION]')[0]));

  const enter = (site: Site, takesSubsection: boolean): void => {
    const [nameField, ...rest] = expectFields(site, 'NAME[, "FLAGS"[, @TYPE, …]]');
    const name = unquoted(nameField.text);
    if (!/^[^ ]+$/.test(name)) throw fieldError(nameField, 'Expected the name of a section');
    const subsection = takesSubsection && /^\d/.test(rest[0]?.text ?? '') ? subsectionOf(site, rest.shift()) : 0;
    const flags = readFlags(name, rest[0], rest[1]);
    if (!output.sections.has(name) && flags.protection === Protection.None && !NEVER_LOADED.test(name)) {
      problems.warn(site, `${quote(name)} is not loaded into memory: give it flags, such as "a", "aw" or "ax"`);
    }
    if (/^\.(?:(?:preinit|init|fini)_array|[cd]tors)/.test(name)) {
      problems.warn(site, 'Constructors and destructors are not run: call them from the thread, or use `program`');
    }
    const section = output.section(name, flags);
    output.switchTo(section, subsection);
    if (flags.protection & ~section.flags.protection) {
      problems.warn(site, `${quote(name)} keeps the flags that it had first: use a section of another name`);
    }
  };

  return {
    text: named('.text'),
    data: named('.data'),
    bss: named('.bss'),
    'section sect': (site) => enter(site, false),
    subsection: (site) => output.switchTo(output.current.section, subsectionOf(site, expectFields(site, 'NUMBER')[0])),
    pushsection: (site) => {
      output.stack.push({ current: output.current, previous: output.previous });
      enter(site, true);
    },
    popsection: bare(() => {
      const saved = output.stack.pop();
      if (!saved) throw new AssemblyError('This has no `.pushsection` before it');
      output.current = saved.current;
      output.previous = saved.previous;
    }),
    previous: bare(() => {
      if (!output.previous) throw new AssemblyError('No other section came before this one');
      output.switchTo(output.previous.section, output.previous.subsection);
    }),
  };
}

function readFlags(
  name: string,
  flagsField: OperandField | undefined,
  typeField: OperandField | undefined,
): SectionFlags {
  const standard = standardFlags(name);
  if (!flagsField) return standard;
  const letters = stringText(flagsField);
  const unknown = /[^awxMSGTRoed?]/.exec(letters)?.[0];
  if (unknown) throw fieldError(flagsField, `${quote(unknown)} is not a section flag: use a, w, x, M, S, G or T`);
  if (typeField && !/^[@%]\w+$|^"\w+"$/.test(typeField.text))
    throw fieldError(typeField, 'Expected `%progbits` or `%nobits`');
  const loaded = letters.includes('a') || standard.protection !== Protection.None;
  const access = (letters.includes('w') ? Protection.Write : 0) | (letters.includes('x') ? Protection.Execute : 0);
  return {
    protection: loaded ? Protection.Read | access | standard.protection : Protection.None,
    zeroed: typeField ? typeField.text.includes('nobits') : standard.zeroed,
    threadLocal: standard.threadLocal || letters.includes('T'),
  };
}
