/** The inputs, and the machine of theirs that is open. It is all that the quickest commands load of a `Session`. */
import type { Source } from '../formats/source';
import type { NameTable } from '../pci/name-table';
import { InputError } from '../pci/problems';
import { uninterrupted, type Checkpoint } from '../pci/task';
import { Editor } from './editing';
import { describeMachine, firstChoice, noInputs, openInputs, readInputs, type Inputs } from './inputs';
import type { OpenMachine } from './open-machine';

export class ReadingSession {
  protected inputs: Inputs;
  choice = 0;
  private editor: Editor | undefined;

  constructor(names: NameTable) {
    this.inputs = noInputs(names);
  }

  get open(): OpenMachine {
    return this.editing.open;
  }

  protected get editing(): Editor {
    if (!this.editor) throw new InputError('No machine is open. Open a file first.');
    return this.editor;
  }

  /** Opens the sources, or adds them to what is open. If that fails or is cancelled, what was open stays open. */
  async read(
    sources: readonly Source[],
    mode: 'replace' | 'add' = 'replace',
    checkpoint: Checkpoint = uninterrupted,
  ): Promise<void> {
    const before = this.inputs;
    let inputs = await readInputs(mode === 'add' ? before : noInputs(before.names), sources, checkpoint);
    // A pci.ids file by itself renames what is open.
    const isOnlyNames = inputs.listings.length === 0;
    if (isOnlyNames) inputs = { ...before, names: inputs.names };
    if (isOnlyNames && !this.editor) this.inputs = inputs;
    await checkpoint(1);
    const isSameMachine = mode === 'add' || isOnlyNames;
    await this.show(
      inputs,
      isSameMachine ? this.choice : firstChoice(inputs),
      isSameMachine ? this.editor?.open : undefined,
    );
  }

  /** For what is opened from now on. */
  useNames(names: NameTable): void {
    this.inputs = { ...this.inputs, names };
  }

  async choose(machine: number): Promise<void> {
    await this.show(this.inputs, machine);
  }

  machines(): { label: string; difference?: string }[] {
    return this.inputs.machines.map((machine) => ({ label: describeMachine(machine), difference: machine.difference }));
  }

  /** The changes made to `edited`, or else those that a link brings, are made again on what the new inputs add up to. */
  private async show(inputs: Inputs, choice: number, edited?: OpenMachine): Promise<void> {
    let opened = openInputs(inputs, choice);
    const { listings } = inputs.machines[choice]!;
    // A link or saved file holds the machine as it was left, with whatever was plugged in since its boot.
    const isAsLeft = listings.some(({ history, sources }) => history ?? sources);
    if (opened.machine.boot?.isSynthetic && !isAsLeft && !edited)
      opened = await (await import('./simulation/boot')).bootedOnOpening(opened);
    const brought = listings.flatMap(({ history }) => history ?? []);
    const isWhole = listings.length === 1;
    const editor = new Editor(isWhole && edited ? { ...edited, names: opened.names } : opened);
    const refused = isWhole ? [] : await editor.replay(edited?.history ?? brought);
    for (const line of refused)
      editor.open.warnings.push({
        message: `With the new input, the change \`${line}\` is refused, and was left out.`,
      });
    [this.inputs, this.choice, this.editor] = [inputs, choice, editor];
  }
}
