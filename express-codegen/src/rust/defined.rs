//! The enums and newtypes of defined types.

use express_dictionary::{Domain, DomainId, NameId, Named, Presence, TypeId, Underlying};
use proc_macro2::TokenStream;
use quote::quote;

use super::types::Form;
use super::{Emitter, docs, names};

impl Emitter<'_> {
    pub(super) fn defined_type(&self, defined: TypeId) -> TokenStream {
        let declaration = &self.dictionary[defined].declaration;
        let docs = docs::with_text(&format!("The type `{}`.", declaration.name), declaration);
        let items = match &self.dictionary[defined].underlying {
            Underlying::Domain(domain) => self.newtype(defined, *domain),
            Underlying::Enumeration(items) => self.enumeration(defined, items),
            Underlying::Select(members) => self.select(defined, members),
        };
        quote!(#docs #items)
    }

    fn enumeration(&self, defined: TypeId, items: &[NameId]) -> TokenStream {
        let name = self.names.owned(Named::Type(defined));
        let variants = names::variants(self.dictionary, items);
        let names: Vec<&str> = items.iter().map(|&item| &self.dictionary[item]).collect();
        let docs = names.iter().map(|name| docs::line(&format!("`{name}`")));
        let position = if items.is_empty() {
            quote!(match self {})
        } else {
            quote!(Self::NAMES[self as usize])
        };
        quote! {
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub enum #name { #(#docs #variants,)* }

            impl #name {
                /// Every item, in order.
                pub const ALL: &'static [Self] = &[#(Self::#variants),*];
                const NAMES: &'static [&'static str] = &[#(#names),*];
                /// The item's name in lower case.
                #[inline]
                pub fn name(self) -> &'static str { #position }
            }
            rt::enumeration!(#name);
        }
    }

    fn newtype(&self, defined: TypeId, domain: DomainId) -> TokenStream {
        let dictionary = self.dictionary;
        let name = self.names.owned(Named::Type(defined));
        let inner = self.rust_type(domain, Presence::Required, Form::Owned);
        let fundamental = dictionary.fundamental_domain(domain);
        let scalar = match fundamental {
            Domain::Integer => Some(quote!(i64)),
            Domain::Real | Domain::Number => Some(quote!(f64)),
            Domain::Boolean => Some(quote!(bool)),
            Domain::Logical => Some(quote!(rt::Logical)),
            _ => None,
        };
        let is_enumeration = matches!(dictionary.fundamental(defined), Underlying::Enumeration(_));
        let (derives, extras) = match fundamental {
            Domain::String(_) => (quote!(Default, Eq, PartialOrd, Ord, Hash), quote!(, text)),
            Domain::Real | Domain::Number => {
                (quote!(Default, PartialOrd), quote!(, scalar #scalar))
            }
            _ if scalar.is_some() => (quote!(Eq, PartialOrd, Ord, Hash), quote!(, scalar #scalar)),
            _ if is_enumeration => (quote!(Eq, PartialOrd, Ord, Hash), quote!(, display)),
            Domain::Binary(_) => (quote!(Eq, Hash), quote!(, display)),
            _ => (quote!(), quote!()),
        };
        let copy = self.traits.is_copy(defined, Form::Owned).then(|| quote!(Copy,));
        // A newtype of a newtype also converts straight from what is innermost.
        let is_nested = matches!(dictionary[domain], Domain::Defined(_));
        let sources = match fundamental {
            Domain::String(_) if is_nested => vec![quote!(&str), quote!(String)],
            Domain::String(_) => vec![quote!(&str)],
            _ => scalar.filter(|_| is_nested).into_iter().collect(),
        };
        quote! {
            #[derive(Clone, #copy Debug, PartialEq, #derives)]
            pub struct #name(pub #inner);
            rt::newtype!(#name, #inner #extras);
            #(impl From<#sources> for #name {
                #[inline]
                fn from(value: #sources) -> Self { Self(value.into()) }
            })*
        }
    }
}
