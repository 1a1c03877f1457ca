using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace TopologyDsl.Cli;

/// <summary>
/// Merges feeds by time and plays them. While a live feed keeps it waiting, a second thread sees to what cannot wait: the end of a quiet
/// timestamp, the machine's clock, and saving the state.
/// </summary>
internal sealed class Replay(
    Request request,
    Timestamps timestamps,
    RecordGate gate,
    ResultSink results,
    StateFile? state,
    Terminal terminal
)
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan WallIdle = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan HintAfter = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan SaveEvery = TimeSpan.FromSeconds(2);

    /// <summary>Held by whichever thread uses the engine.</summary>
    private readonly Lock _turn = new();

    private readonly TimeSpan? _idle = request.Idle ?? (request.Clock == ClockSource.Wall ? WallIdle : null);
    private ExceptionDispatchInfo? _fault;
    private long _waitingSince = Stopwatch.GetTimestamp();
    private long _savedAt = Stopwatch.GetTimestamp();
    private bool _hasHinted;

    /// <summary>However it ends, the state follows the events that were printed. A stop never evaluates half of a timestamp.</summary>
    public void Play(Feeds feeds)
    {
        timestamps.Begin(state?.UnfinishedTime);
        try
        {
            bool isComplete = feeds.IsLive ? PlayLive(feeds.Updates) : PlayFiles(feeds.Updates);
            if (isComplete)
            {
                timestamps.Finish(releasesHeldFixes: state is null);
            }
            else if (timestamps.OpenTime is { } time && !results.IsClosed)
            {
                terminal.Note(
                    $"The rows of {time.UtcDateTime:s}Z may not all have come, so they "
                        + (state is null ? "were not evaluated." : "wait in the state.")
                );
            }
        }
        catch (UserException)
        {
            Save();
            throw;
        }
        Save();
    }

    private static IUpdates Earliest(List<IUpdates> open)
    {
        var earliest = open[0];
        for (int i = 1; i < open.Count; i++)
            earliest = Nullable.Compare(open[i].Update.DueAt, earliest.Update.DueAt) < 0 ? open[i] : earliest;
        return earliest;
    }

    /// <summary>A file has the rest of its timestamp at hand, so a stop waits for that.</summary>
    /// <returns>Whether the feeds came to their ends.</returns>
    private bool PlayFiles(IUpdates[] feeds)
    {
        List<IUpdates> open = [.. feeds.Where(gate.Advance)];
        while (open.Count > 0)
        {
            var next = Earliest(open);
            if (results.IsClosed || (terminal.Interruption.IsCancellationRequested && timestamps.EndsBefore(next.Update)))
            {
                timestamps.Close();
                return false;
            }

            timestamps.Play(next);
            if (!gate.Advance(next))
                open.Remove(next);
        }
        return true;
    }

    /// <inheritdoc cref="PlayFiles" path="/returns"/>
    private bool PlayLive(IUpdates[] feeds)
    {
        using var ended = new ManualResetEventSlim();
        var pacer = new Thread(() => Pace(ended)) { IsBackground = true };
        pacer.Start();
        try
        {
            List<IUpdates> open = [.. feeds.Where(gate.Advance)];
            while (open.Count > 0)
            {
                var next = Earliest(open);
                lock (_turn)
                {
                    _fault?.Throw();
                    timestamps.Play(next);
                    _waitingSince = Stopwatch.GetTimestamp();
                }
                if (results.IsClosed || terminal.Interruption.IsCancellationRequested)
                    return false;
                if (!gate.Advance(next))
                    open.Remove(next);
            }

            // Ctrl+C also ends whatever writes to the pipe, so this end may be in the middle of a timestamp.
            return !terminal.Interruption.IsCancellationRequested;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
        finally
        {
            ended.Set();
            pacer.Join();
        }
    }

    private void Pace(ManualResetEventSlim ended)
    {
        while (!ended.Wait(Beat))
        {
            using var _ = _turn.EnterScope();
            try
            {
                SeeToWaiting(Stopwatch.GetElapsedTime(_waitingSince));
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
            {
                terminal.Warn(fault.Message);
                _fault = ExceptionDispatchInfo.Capture(fault);
                return;
            }
        }
    }

    private void SeeToWaiting(TimeSpan quiet)
    {
        if (quiet >= _idle)
            timestamps.Close();
        timestamps.Tick();
        if (_idle is null && quiet >= HintAfter && timestamps.IsOpen && !_hasHinted)
        {
            _hasHinted = true;
            terminal.Note("The latest rows are evaluated when one with another time arrives. To print their events sooner, add --idle 1s.");
        }
        if (timestamps.IsUnsaved && Stopwatch.GetElapsedTime(_savedAt) >= SaveEvery)
            Save();
    }

    /// <summary>If the reader of the output went away, saving would swallow the events that it never got.</summary>
    private void Save()
    {
        if (state is null)
            return;

        results.Flush();
        if (!results.IsClosed)
            state.Save(timestamps.OpenTime);
        timestamps.IsUnsaved = false;
        _savedAt = Stopwatch.GetTimestamp();
    }
}
