/** `DW_TAG_*` */
// prettier-ignore
export const enum Tag {
  ArrayType = 0x01, ClassType = 0x02, EnumerationType = 0x04, FormalParameter = 0x05, LexicalBlock = 0x0b,
  Member = 0x0d, PointerType = 0x0f, ReferenceType = 0x10, StructureType = 0x13, SubroutineType = 0x15, Typedef = 0x16,
  UnionType = 0x17, UnspecifiedParameters = 0x18, Variant = 0x19, Inheritance = 0x1c, InlinedSubroutine = 0x1d,
  SubrangeType = 0x21, BaseType = 0x24, ConstType = 0x26, Enumerator = 0x28, Subprogram = 0x2e, VariantPart = 0x33,
  Variable = 0x34, VolatileType = 0x35, RestrictType = 0x37, Namespace = 0x39, RvalueReferenceType = 0x42,
  AtomicType = 0x47, CallSite = 0x48, GnuCallSite = 0x4109,
}

/** `DW_AT_*` */
// prettier-ignore
export const enum At {
  Location = 0x02, Name = 0x03, ByteSize = 0x0b, BitOffset = 0x0c, BitSize = 0x0d, StatementList = 0x10, LowPc = 0x11,
  HighPc = 0x12, Language = 0x13, Discriminant = 0x15, DiscriminantValue = 0x16, CompileDirectory = 0x1b,
  ConstValue = 0x1c, Inline = 0x20, Producer = 0x25, Prototyped = 0x27, UpperBound = 0x2f, AbstractOrigin = 0x31,
  Artificial = 0x34, Count = 0x37, MemberLocation = 0x38, DeclColumn = 0x39, DeclFile = 0x3a, DeclLine = 0x3b,
  Declaration = 0x3c, Encoding = 0x3e, External = 0x3f, FrameBase = 0x40, Specification = 0x47, Type = 0x49,
  EntryPc = 0x52, Ranges = 0x55, CallColumn = 0x57, CallFile = 0x58, CallLine = 0x59, Signature = 0x69,
  DataBitOffset = 0x6b, EnumClass = 0x6d, LinkageName = 0x6e, StringOffsetsBase = 0x72, AddressBase = 0x73,
  RangeListsBase = 0x74, DwoName = 0x76, AllCalls = 0x7a, CallReturnPc = 0x7d, CallValue = 0x7e, CallOrigin = 0x7f,
  CallTailCall = 0x82, CallTarget = 0x83, LocationListsBase = 0x8c, GnuCallValue = 0x2111, GnuCallTarget = 0x2113,
  GnuTailCall = 0x2115, GnuAllCalls = 0x2117, GnuDwoName = 0x2130,
}

/** `DW_FORM_*` */
// prettier-ignore
export const enum AttributeForm {
  Address = 0x01, Block2 = 0x03, Block4, Data2, Data4, Data8, String, Block, Block1, Data1, Flag, SignedData,
  StringOffset, UnsignedData, SectionReference, Reference1, Reference2, Reference4, Reference8, UnsignedReference,
  Indirect, SectionOffset, Expression, FlagPresent, StringIndex, AddressIndex, SupplementReference4, SupplementString,
  Data16, LineStringOffset, SignatureReference, ImplicitConstant, LocationListIndex, RangeListIndex,
  SupplementReference8, StringIndex1, StringIndex2, StringIndex3, StringIndex4, AddressIndex1, AddressIndex2,
  AddressIndex3, AddressIndex4,
  GnuAddressIndex = 0x1f01, GnuStringIndex, GnuSupplementReference = 0x1f20, GnuSupplementString,
}

/** `DW_ATE_*` */
// prettier-ignore
export const enum Encoding {
  Boolean = 0x02, Complex, Float, Signed, SignedCharacter, Unsigned, UnsignedCharacter, Unicode = 0x10,
}

/** `DW_LANG_*` */
export const enum Language {
  Rust = 0x1c,
  Assembly = 0x8001,
}
