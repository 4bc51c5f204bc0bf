import { initSync } from "almanac-editor";
import { host } from "./host";

host(initSync);
