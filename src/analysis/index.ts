export type { Certificate, CertificateNode } from "./certificate.ts";
export { type CertificateCheck, checkCertificate } from "./certificate-check/index.ts";
export * from "./reduction/index.ts";
export * from "./semigroup.ts";
export * from "./special-cases/index.ts";
