//! The kinds of token, with the marks and reserved words of EXPRESS and EXPRESS-X.

macro_rules! kinds {
    (
        described { $($described:ident $description:literal,)* }
        marks { $($mark:ident $mark_text:literal,)* }
        keywords { $($keyword:ident $keyword_text:literal,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind { $($described,)* $($mark,)* $($keyword,)* }

        impl Kind {
            /// The spelling of a mark or a keyword, or a description of any other token.
            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$described => $description,)*
                    $(Self::$mark => $mark_text,)*
                    $(Self::$keyword => $keyword_text,)*
                }
            }

            pub fn of_word(word: &str) -> Self {
                match word.to_ascii_uppercase().as_str() {
                    $($keyword_text => Self::$keyword,)*
                    _ => Self::Name,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }

            pub fn has_one_spelling(self) -> bool {
                !matches!(self, $(Self::$described)|*)
            }
        }
    };
}

// The built-in functions and procedures are names here, and are told apart when they are called.
kinds! {
    described {
        Name "a name", IntegerLiteral "an integer", RealLiteral "a real number",
        StringLiteral "a string", BinaryLiteral "a binary literal", Invalid "invalid text",
        EndOfFile "the end of the file",
    }
    marks {
        Semicolon ";", Colon ":", Comma ",", Dot ".", Backslash "\\", Bar "|", Question "?",
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{",
        CloseBrace "}", Plus "+", Minus "-", Star "*", Slash "/", Power "**", Combine "||",
        Equal "=", NotEqual "<>", Less "<", LessOrEqual "<=", Greater ">", GreaterOrEqual ">=",
        Same ":=:", NotSame ":<>:", Assign ":=", AllIn "<*",
        At "@", Ampersand "&", Wild "_", Forward "::", Backward "<-",
    }
    keywords {
        Abstract "ABSTRACT", Aggregate "AGGREGATE", Alias "ALIAS", And "AND", AndOr "ANDOR",
        Array "ARRAY", As "AS", Bag "BAG", BasedOn "BASED_ON", Begin "BEGIN", Binary "BINARY",
        Boolean "BOOLEAN", By "BY", Case "CASE", Constant "CONSTANT", ConstE "CONST_E",
        Derive "DERIVE", Div "DIV", Else "ELSE", End "END", EndAlias "END_ALIAS",
        EndCase "END_CASE", EndConstant "END_CONSTANT", EndEntity "END_ENTITY",
        EndFunction "END_FUNCTION", EndIf "END_IF", EndLocal "END_LOCAL",
        EndProcedure "END_PROCEDURE", EndRepeat "END_REPEAT", EndRule "END_RULE",
        EndSchema "END_SCHEMA", EndSubtypeConstraint "END_SUBTYPE_CONSTRAINT", EndType "END_TYPE",
        Entity "ENTITY", Enumeration "ENUMERATION", Escape "ESCAPE", Extensible "EXTENSIBLE",
        False "FALSE", Fixed "FIXED", For "FOR", From "FROM", Function "FUNCTION",
        Generic "GENERIC", GenericEntity "GENERIC_ENTITY", If "IF", In "IN", Integer "INTEGER",
        Inverse "INVERSE", Like "LIKE", List "LIST", Local "LOCAL", Logical "LOGICAL", Mod "MOD",
        Not "NOT", Number "NUMBER", Of "OF", OneOf "ONEOF", Optional "OPTIONAL", Or "OR",
        Otherwise "OTHERWISE", Pi "PI", Procedure "PROCEDURE", Query "QUERY", Real "REAL",
        Reference "REFERENCE", Renamed "RENAMED", Repeat "REPEAT", Return "RETURN", Rule "RULE",
        Schema "SCHEMA", Select "SELECT", This "SELF", Set "SET", Skip "SKIP", String "STRING",
        Subtype "SUBTYPE", SubtypeConstraint "SUBTYPE_CONSTRAINT", Supertype "SUPERTYPE",
        Then "THEN", To "TO", TotalOver "TOTAL_OVER", True "TRUE", Type "TYPE", Unique "UNIQUE",
        Unknown "UNKNOWN", Until "UNTIL", Use "USE", Var "VAR", Where "WHERE", While "WHILE",
        With "WITH", Xor "XOR",
        // EXPRESS-X. These come last: see `is_of_mapping`.
        DependentMap "DEPENDENT_MAP", Each "EACH", Elsif "ELSIF",
        EndDependentMap "END_DEPENDENT_MAP", EndMap "END_MAP", EndSchemaMap "END_SCHEMA_MAP",
        EndSchemaView "END_SCHEMA_VIEW", EndView "END_VIEW", IdentifiedBy "IDENTIFIED_BY",
        Indexing "INDEXING", Map "MAP", OrderedBy "ORDERED_BY", Partition "PARTITION",
        SchemaMap "SCHEMA_MAP", SchemaView "SCHEMA_VIEW", Source "SOURCE", Target "TARGET",
        View "VIEW",
    }
}

impl Kind {
    /// An identifier, or a word that edition 2 reserved and an older schema may have as one.
    pub const NAMES: [Kind; 6] =
        [Self::Name, Self::BasedOn, Self::Extensible, Self::Renamed, Self::TotalOver, Self::With];

    /// Whether only EXPRESS-X reserves this word.
    pub fn is_of_mapping(self) -> bool {
        self as u8 >= Self::DependentMap as u8
    }

    pub fn is_name(self) -> bool {
        Self::NAMES.contains(&self)
    }
}
