/** What the form may ask of the page: `www/src/course/author.rs`. A refusal is thrown as a string. */
export interface Host {
  /** The id of the open project, unless it cannot be saved. */
  project(): string | undefined;
  name(): string;
  /** The names of the current problem's files. */
  files(): string[];
  /** The id and then the label of each view. */
  tabs(): string[];
  /** The address of a lesson on the current problem. `lesson` is the text of a lesson file. */
  link(title: string, lesson: string): string;
  /** Why an address may not open for its reader. */
  warning(address: string): string | undefined;
  download(name: string, address: string): void;
  /** Opens the lesson at a page as a student would see it, on a copy of the project. */
  rehearse(title: string, lesson: string, page: number): void;
  /** Opens a lesson's problem as a new project, and gives its title and its lesson file. */
  adopt(address: string): Promise<[string, string]>;
}
