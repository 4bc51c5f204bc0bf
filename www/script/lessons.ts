// The course's files lie beside this script, in the folder of its release.

export async function fetchLessonFile(name: string): Promise<string> {
  const response = await fetch(new URL(`lessons/${encodeURIComponent(name)}`, import.meta.url));
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}
