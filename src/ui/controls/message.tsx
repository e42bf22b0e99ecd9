/** A message from the engine, with what it puts in backticks set as code. */
export function Message({ text }: { text: string }) {
  return <>{text.split('`').map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</>;
}
