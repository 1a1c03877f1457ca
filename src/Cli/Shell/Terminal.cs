using Microsoft.Win32.SafeHandles;
using Spectre.Console;

namespace TopologyDsl.Cli;

/// <summary>The standard streams, and whether a person is looking at them.</summary>
internal sealed record Terminal(Stream Input, Stream Output, TextWriter Error, CancellationToken Interruption)
{
    private readonly HashSet<string> _said = [];

    public bool OutputIsTerminal { get; init; }

    /// <summary>These are shown without their passwords.</summary>
    public string[] SecretUrls { get; init; } = [];

    public bool ErrorIsTerminal { get; init; }

    public static Terminal OfProcess(CancellationToken interruption) =>
        new(Console.OpenStandardInput(), OpenOutput(), Console.Error, interruption)
        {
            OutputIsTerminal = !Console.IsOutputRedirected,
            ErrorIsTerminal = !Console.IsErrorRedirected,
        };

    /// <summary>Text from a file, without the control characters that could take over a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '\uFFFD' : c));

    /// <summary>Text that is safe to show.</summary>
    public string Shown(string text) => Printable(WithoutSecrets(text));

    public void Say(string message) => Error.WriteLine(WithoutSecrets(message));

    public void Warn(string message) => Say($"warning: {Shown(message)}");

    public void Note(string message) => Say($"note: {Shown(message)}");

    /// <summary>For what is found in a file, which may be read several times.</summary>
    public void WarnOnce(string message)
    {
        if (_said.Add(message))
            Warn(message);
    }

    public void NoteOnce(string message)
    {
        if (_said.Add(message))
            Note(message);
    }

    /// <summary>Runs the work under a progress bar, which shows only on a terminal and only once the work has taken a while.</summary>
    public void WithProgress(string label, Func<double?> fraction, bool sharesScreen, Action work)
    {
        if (ErrorIsTerminal && !(sharesScreen && OutputIsTerminal))
            ShowProgress(WithoutSecrets(label), fraction, Task.Run(work));
        else
            work();
    }

    private static void ShowProgress(string label, Func<double?> fraction, Task work)
    {
        if (Task.WaitAny([work], millisecondsTimeout: 400) < 0)
        {
            var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
            console
                .Progress()
                .AutoClear(true)
                .Start(progress =>
                {
                    var bar = progress.AddTask(Markup.Escape(Printable(label)), maxValue: 1);
                    while (Task.WaitAny([work], millisecondsTimeout: 100) < 0)
                        (bar.IsIndeterminate, bar.Value) = (fraction() is null, fraction() ?? 0);
                });
        }

        work.GetAwaiter().GetResult();
    }

    /// <summary>The console's own stream hides a closed pipe, which would leave the tool working for nobody.</summary>
    private static Stream OpenOutput() =>
        !OperatingSystem.IsWindows()
        && Console.IsOutputRedirected
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0) is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();

    private string WithoutSecrets(string text) => SecretUrls.Aggregate(text, (shown, url) => shown.Replace(url, Secrets.Hide(url)));
}
