export default function Console() {
  return <section aria-label="Console" />;
}
