import { InputError } from '../../pci/problems';

const PLACEHOLDER = /(?<=<script type="application\/json" id="machine">\s{0,20})"@@MACHINE@@"/;

/** Puts a saved file into the single-file app. Without `<`, nothing in it can end its script element. */
export function embedMachine(app: string, savedJson: string): string {
  if (!PLACEHOLDER.test(app))
    throw new InputError('This standalone.html has no place for a machine. Build pcilens again with `npm run build`.');
  const json = savedJson.replace(
    /[<\u007f-\u009f\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return app.replace(PLACEHOLDER, () => json);
}
