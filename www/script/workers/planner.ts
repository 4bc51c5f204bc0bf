import { initSync } from "almanac-planner";
import { host } from "./host";

host(initSync);
