// What the unchecked scripts, Dash and Plotly offer to the checked ones.
// A script that adds a name to `fe` declares it here too.

type AddressValues = Record<string, string | number | null>;

interface FractalEEG {
  // 0_basics.js
  element<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag,
    properties?: Record<string, unknown>,
    ...children: (Node | string | number | false | null | undefined)[]
  ): HTMLElementTagNameMap[Tag];
  request(path: string, options?: RequestInit): Promise<Response>;
  json(path: string, options?: RequestInit): Promise<any>;
  elapsed(seconds: number, digits?: number): string;
  parseElapsed(text: string): number;
  clamp(value: number, low: number, high: number): number;
  pen(canvas: HTMLCanvasElement): { pen: CanvasRenderingContext2D; width: number; height: number };
  palette(): Record<"candidate" | "gap" | "paper" | "ink" | "muted" | "grid" | "left" | "right" | "accent", string>;

  address: {
    current(): { path: string; search: string; visit: number };
    changed(values: AddressValues): URL;
    go(target: string | URL): void;
    note(values: AddressValues): void;
  };
  showSection(tries?: number): unknown;
  Candidates: unknown;
  Findings: unknown;
  Palette: unknown;
  Masks: unknown;
  traces: { rowsOf(mark: { channels: string[] }, rows: { label: string }[]): number[] };
  whoNames: any;
  whoTable: any;
  figureFiles: { make(holder: HTMLElement, format: string): Promise<Blob> };
  figureLayout: {
    FAMILY: string;
    SMALLEST: number;
    wrap(markup: string, width: number, size?: number): string;
    draw(shown: HTMLElement, stage: HTMLElement, width: number): Promise<Record<"left" | "right" | "top" | "bottom", number>>;
  };
  saving: { save(blob: Blob, name: string): void; simulated(): string | undefined };
  viewer: { idle(overviewToo?: boolean): boolean };
}

declare var fe: FractalEEG;

declare var dash_clientside: {
  set_props(id: string | object, properties: Record<string, unknown>): void;
  no_update: unknown;
  callback_context: any;
};

declare var Plotly: any;
