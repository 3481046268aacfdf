// The parts of JupyterLab's kernel connection and of ipywidgets that a served page uses.

export type Values = Record<string, any>;

export interface Signal<News> {
  connect(listener: (sender: unknown, news: News) => void): void;
}

export interface Message {
  header: { msg_type: string };
  content: Values;
  buffers?: (ArrayBuffer | DataView)[];
}

/** What the kernel says in answer to one message. No later message is read until `onIOPub` has settled. */
export interface Future {
  onIOPub: (message: Message) => Promise<void>;
}

export interface Kernel {
  clientId: string;
  connectionStatus: string;
  connectionStatusChanged: Signal<string>;
  iopubMessage: Signal<Message>;
  /** Whether the widget manager gets the widgets' messages. */
  handleComms: boolean;
  createComm(target: string, id: string): unknown;
  sendShellMessage(message: object): Future;
}

export interface WidgetModel {
  constructor: { _deserialize_state(state: Values, manager: Manager): Promise<Values> };
  set_state(state: Values): void;
  close(isClosedInKernel: boolean): Promise<void>;
  _pending_msgs: number;
  _msg_buffer: Values | null;
  _expectedEchoMsgIds: Map<string, string>;
}

export interface Manager {
  kernel: Kernel;
  registeredModels: Set<string>;
  has_model(id: string): boolean;
  get_model(id: string): Promise<WidgetModel>;
  restoreWidgets(): Promise<void>;
  _handleCommOpen(comm: unknown, message: object): Promise<void>;
  _loadFromKernel(): Promise<void>;
  _loadFromKernelModels(): Promise<void>;
}
