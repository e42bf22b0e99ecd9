/** The open machine with its undo history, and the console that changes it. */
import { isSameMachine, MOST_STEPS, type Step } from '../pci/history';
import type { Machine } from '../pci/machine';
import type { ConsoleSettings } from './console/command';
import type { LineResult } from './console/run-line';
import { withMachine, type OpenMachine } from './open-machine';

export class Editor {
  settings: ConsoleSettings = {};
  private undone: OpenMachine[] = [];

  constructor(public open: OpenMachine) {}

  get canRedo(): boolean {
    return this.undone.length > 0;
  }

  async run(line: string): Promise<LineResult> {
    const word = /^\s*\$?\s*(undo|redo|changes)\s*(?:#.*)?$/.exec(line)?.[1] ?? line.trim();
    if (word === 'undo' || word === 'redo') return this.move(word);
    if (word === 'changes')
      return { output: this.open.history.map(({ command }) => ({ kind: 'result', text: command })), status: 'ok' };
    const { runLine } = await import('./console/run-line');
    const { machine, settings, ...result } = await runLine(this.open, line, this.settings);
    this.settings = settings;
    this.apply(word, machine);
    return result;
  }

  /** Makes one step that can be undone, unless nothing differs. */
  apply(command: string, machine: Machine): void {
    const { open } = this;
    if (isSameMachine(open.machine, machine)) return;
    const history = [...open.history, { command, before: open.machine }];
    this.open = withMachine({ ...open, history: history.length > MOST_STEPS ? folded(history) : history }, machine);
    this.undone = [];
  }

  /** Runs the commands of another machine's history. Returns those that are refused here. */
  async replay(history: readonly Step[]): Promise<string[]> {
    const refused: string[] = [];
    for (const line of history.flatMap(({ command }) => command.split('\n'))) {
      if ((await this.run(line)).status === 'refused') refused.push(line);
    }
    return refused;
  }

  private move(way: 'undo' | 'redo'): LineResult {
    const { open } = this;
    const step = open.history.at(-1);
    const next =
      way === 'redo'
        ? this.undone.pop()
        : step && withMachine({ ...open, history: open.history.slice(0, -1) }, step.before);
    if (!next) return { output: [{ kind: 'error', text: `There is nothing to ${way}.` }], status: 'refused' };
    if (way === 'undo') this.undone.push(open);
    this.open = next;
    const text = way === 'undo' ? `Undid: ${step!.command}` : `Redid: ${next.history.at(-1)!.command}`;
    return { output: [{ kind: 'note', text }], status: 'ok' };
  }
}

function folded([first, second, ...rest]: Step[]): Step[] {
  return [{ command: `${first!.command}\n${second!.command}`, before: first!.before }, ...rest];
}
