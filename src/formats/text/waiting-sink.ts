import type { LineSink } from './clean-up';

/** Holds lines back from the first that needs more code, until `catchUp` has loaded it. */
export class WaitingSink implements LineSink {
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly mustWait: (line: string) => boolean,
    private readonly load: () => Promise<void>,
    private readonly sink: LineSink,
  ) {}

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  line(text: string, number: number, stamp: string): void {
    if (this.isWaiting || this.mustWait(text)) this.hold(text, number, stamp);
    else this.sink.line(text, number, stamp);
  }

  boundary(): void {
    if (this.isWaiting) this.waiting.push(() => this.sink.boundary());
    else this.sink.boundary();
  }

  async catchUp(): Promise<void> {
    if (!this.isWaiting) return;
    await this.load();
    for (const deliver of this.waiting.splice(0)) deliver();
  }

  private hold(text: string, number: number, stamp: string): void {
    this.waiting.push(() => this.sink.line(text, number, stamp));
  }
}
