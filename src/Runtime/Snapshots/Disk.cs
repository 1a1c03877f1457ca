using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace TopologyDsl.Snapshots;

/// <summary>Waits until writes are on the disk. On Unix, .NET's own call does not report a failure, and it has none for a folder.</summary>
internal static class Disk
{
    private const int Interrupted = 4;
    private const int NotPossible = 22;
    private const int NotSupportedOnMac = 45;
    private const int NotSupportedOnLinux = 95;

    [UnmanagedFunctionPointer(CallingConvention.Cdecl, SetLastError = true)]
    private delegate int SyncCall(int descriptor);

    /// <exception cref="IOException">The data may not be on the disk.</exception>
    public static void Sync(FileStream file)
    {
        file.Flush();
        if (!OperatingSystem.IsWindows())
            Sync((int)file.SafeFileHandle.DangerousGetHandle(), file.Name);

        // On macOS this also empties the drive's own cache.
        if (!OperatingSystem.IsLinux())
            file.Flush(flushToDisk: true);
    }

    /// <summary>Makes a rename in it last. A folder that cannot be opened for reading is left as it is.</summary>
    public static void SyncFolder(string path)
    {
        if (OperatingSystem.IsWindows() || Open(Encoding.UTF8.GetBytes($"{path}\0"), flags: 0) is not (>= 0 and var descriptor))
            return;

        using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
        Sync(descriptor, path);
    }

    private static void Sync(int descriptor, string path)
    {
        int error;
        do
        {
            error = FileSync(descriptor) == 0 ? 0 : Marshal.GetLastPInvokeError();
        } while (error == Interrupted);

        if (error is not (0 or NotPossible or NotSupportedOnMac or NotSupportedOnLinux))
            throw new IOException($"'{path}' could not be written to the disk: {Marshal.GetPInvokeErrorMessage(error)}.", error);
    }

    /// <summary>The process's own, which a tool that injects faults or skips syncs may have put before the C library's.</summary>
    private static SyncCall FileSync =>
        field ??= Marshal.GetDelegateForFunctionPointer<SyncCall>(NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "fsync"));

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);
}
