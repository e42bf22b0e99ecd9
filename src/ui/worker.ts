/** The worker owns the machine, and answers each view with what it draws. */
import { expose } from 'comlink';
import { Session } from '../engine/session';
import { blobSource, folderSource, type Source } from '../formats/source';
import { NameTable } from '../pci/name-table';
import type { Checkpoint } from '../pci/task';

export interface PageBlob {
  name: string;
  blob: Blob;
}

/** A file, or a folder with its files named by their paths. */
export type PageFile = PageBlob | { name: string; files: PageBlob[] };

function sourceOf(file: PageFile): Source {
  return 'blob' in file ? blobSource(file.name, file.blob) : folderSource(file.name, () => file.files.map(sourceOf));
}

export type Progress = (done: number | undefined) => void;

/** Work pauses this often, so that a request to cancel can arrive. */
const PAUSE_EVERY_MS = 60;

export class PageSession extends Session {
  private task = 0;

  constructor() {
    super(new NameTable());
  }

  async loadNames(url: string): Promise<void> {
    const response = await fetch(url);
    if (response.ok) this.useNames(new NameTable(await response.text()));
  }

  async openFiles(files: PageFile[], mode: 'replace' | 'add', progress: Progress) {
    await this.read(files.map(sourceOf), mode, this.startTask(progress));
    return this.overview();
  }

  /** A folder by itself stands for the files in it. */
  compareWithFiles(files: PageFile[], progress: Progress) {
    const [first] = files;
    return this.compareWithSources(
      (files.length === 1 && first && 'files' in first ? first.files : files).map(sourceOf),
      this.startTask(progress),
    );
  }

  async reallocate(progress: Progress): Promise<void> {
    await this.allocate('tight', this.startTask(progress));
  }

  /** The page stores a Blob without touching its bytes. */
  savedBlob(): Blob {
    return new Blob([this.savedFile({ keepSerials: true })]);
  }

  /** Resolves once it has the lock, which it keeps for as long as the worker lives. */
  holdLock(name: string): Promise<void> {
    return new Promise((resolve, reject) => {
      navigator.locks.request(name, () => new Promise(() => resolve())).catch(reject);
    });
  }

  cancel(): void {
    this.task++;
  }

  /** Starting a task cancels the one before it. */
  private startTask(progress: Progress): Checkpoint {
    const task = ++this.task;
    let lastPause = performance.now();
    return async (done) => {
      if (performance.now() - lastPause > PAUSE_EVERY_MS) {
        progress(done);
        await new Promise((resume) => setTimeout(resume));
        lastPause = performance.now();
      }
      if (task !== this.task) throw Object.assign(new Error('Cancelled.'), { name: 'AbortError' });
    };
  }
}

if ('WorkerGlobalScope' in globalThis) expose(new PageSession());
