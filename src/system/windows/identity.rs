//! Who this process is, who owns an object, and the descriptor that admits nobody else.
#![allow(unsafe_code, reason = "no well-kept crate wraps the calls of security")]

use std::ffi::c_void;
use std::io;
use std::os::windows::io::{AsHandle, AsRawHandle, FromRawHandle, OwnedHandle};
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::LocalFree;
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, GetSecurityInfo,
    SDDL_REVISION_1, SE_KERNEL_OBJECT,
};
use windows_sys::Win32::Security::{
    GetTokenInformation, OWNER_SECURITY_INFORMATION, PSID, SECURITY_ATTRIBUTES,
    TOKEN_INFORMATION_CLASS, TOKEN_QUERY, TokenIntegrityLevel, TokenUser,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::check;

/// Memory that a call has allocated for its answer.
struct Allocated(*mut c_void);

impl Drop for Allocated {
    fn drop(&mut self) {
        // SAFETY: it is null, or the system gave it for us to free, and nothing else does.
        unsafe { LocalFree(self.0) };
    }
}

/// A security identifier, as in `S-1-5-18`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sid(pub String);

impl Sid {
    pub fn our_user() -> io::Result<Self> {
        Self::from_our_token(TokenUser)
    }

    /// It is higher for a program that is run as administrator.
    pub fn our_level() -> io::Result<Self> {
        Self::from_our_token(TokenIntegrityLevel)
    }

    /// The answer of either class starts with a pointer to the identifier, which follows it.
    fn from_our_token(class: TOKEN_INFORMATION_CLASS) -> io::Result<Self> {
        let mut token = null_mut();
        // SAFETY: the call writes one handle, which is then ours to close.
        let token = unsafe {
            check(OpenProcessToken(
                GetCurrentProcess(),
                TOKEN_QUERY,
                &mut token,
            ))?;
            OwnedHandle::from_raw_handle(token)
        };

        // An identifier has 68 bytes at most.
        let mut answer: [PSID; 32] = [null_mut(); 32];
        let (room, mut length) = (size_of_val(&answer) as u32, 0);
        // SAFETY: the call writes at most `room` bytes, and the identifier is read while they are still there.
        unsafe {
            let (token, place) = (token.as_raw_handle(), answer.as_mut_ptr());
            check(GetTokenInformation(
                token,
                class,
                place.cast(),
                room,
                &mut length,
            ))?;
            Self::read(*place)
        }
    }

    /// Only an administrator can make an object that another user owns.
    pub fn owner_of(object: impl AsHandle) -> io::Result<Self> {
        let (mut owner, mut descriptor) = (null_mut(), Allocated(null_mut()));
        // SAFETY: the handle is borrowed for the call, which writes the two pointers.
        let error = unsafe {
            GetSecurityInfo(
                object.as_handle().as_raw_handle(),
                SE_KERNEL_OBJECT,
                OWNER_SECURITY_INFORMATION,
                &mut owner,
                null_mut(),
                null_mut(),
                null_mut(),
                &mut descriptor.0,
            )
        };
        if error != 0 {
            return Err(io::Error::from_raw_os_error(error.cast_signed()));
        }
        if owner.is_null() {
            return Err(io::Error::other("it has no owner"));
        }
        // SAFETY: it points into the descriptor, which is freed only afterwards.
        unsafe { Self::read(owner) }
    }

    /// # Safety
    ///
    /// `sid` points to a valid identifier.
    unsafe fn read(sid: PSID) -> io::Result<Self> {
        let mut text = null_mut();
        // SAFETY: the call writes a pointer to text that ends with a zero, which is ours to free.
        unsafe {
            check(ConvertSidToStringSidW(sid, &mut text))?;
            let _allocated = Allocated(text.cast());
            let units = (0..).map(|at| *text.add(at)).take_while(|&unit| unit != 0);
            Ok(Self(String::from_utf16_lossy(&units.collect::<Vec<_>>())))
        }
    }
}

#[cfg(test)]
impl Sid {
    /// Those who have an entry in the object's access list.
    pub fn admitted_to(object: impl AsHandle) -> Vec<Self> {
        use windows_sys::Win32::Security::{ACCESS_ALLOWED_ACE, DACL_SECURITY_INFORMATION, GetAce};

        let (mut list, mut descriptor) = (null_mut(), Allocated(null_mut()));
        // SAFETY: the list and its entries are in the descriptor, which is freed only afterwards.
        unsafe {
            GetSecurityInfo(
                object.as_handle().as_raw_handle(),
                SE_KERNEL_OBJECT,
                DACL_SECURITY_INFORMATION,
                null_mut(),
                null_mut(),
                &mut list,
                null_mut(),
                &mut descriptor.0,
            );
            assert!(!list.is_null(), "with no list, everybody is admitted");

            let admitted = |index: u16| {
                let mut entry = null_mut();
                check(GetAce(list, index.into(), &mut entry)).unwrap();
                let sid = &raw mut (*entry.cast::<ACCESS_ALLOWED_ACE>()).SidStart;
                Self::read(sid.cast()).unwrap()
            };
            (0..(*list).AceCount).map(admitted).collect()
        }
    }
}

/// Who owns an object, and who may use it.
pub struct Descriptor(Allocated);

impl Descriptor {
    /// Only our user, and only at our level or above: the user's other programs must not drive an administrator's session.
    pub fn private() -> io::Result<Self> {
        let (Sid(user), Sid(level)) = (Sid::our_user()?, Sid::our_level()?);
        Self::parse(&format!(
            "O:{user}D:P(A;;GA;;;{user})S:(ML;;NRNW;;;{level})"
        ))
    }

    /// From the system's own notation, SDDL.
    pub fn parse(text: &str) -> io::Result<Self> {
        let text: Vec<u16> = text.encode_utf16().chain([0]).collect();
        let mut descriptor = Allocated(null_mut());
        // SAFETY: the text ends with a zero, and the call writes one pointer.
        check(unsafe {
            ConvertStringSecurityDescriptorToSecurityDescriptorW(
                text.as_ptr(),
                SDDL_REVISION_1,
                &mut descriptor.0,
                null_mut(),
            )
        })?;
        Ok(Self(descriptor))
    }

    /// They point into the descriptor.
    pub fn attributes(&self) -> SECURITY_ATTRIBUTES {
        SECURITY_ATTRIBUTES {
            nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
            lpSecurityDescriptor: self.0.0,
            bInheritHandle: 0,
        }
    }
}
