using System.Diagnostics;
using Microsoft.Data.Sqlite;

namespace TopologyDsl.Hosting;

/// <summary>
/// The engine's one caller, on a thread of its own. Requests that arrive together share a commit, and none is answered before it.
/// </summary>
internal sealed class Writer
{
    private const int MostBytesPerCommit = 2 << 20;
    private static readonly TimeSpan BeatEvery = TimeSpan.FromMilliseconds(100);

    /// <summary>No job joins a group that has taken this long, so that those in it are answered.</summary>
    private static readonly TimeSpan LongestGroup = TimeSpan.FromMilliseconds(20);

    private readonly Ledger _ledger;
    private readonly int _queueLength;
    private readonly Queue<Job> _queue = new();
    private readonly List<Job> _group = [];
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _lastBeat = Stopwatch.GetTimestamp();
    private bool _isOpen = true;

    public Writer(Ledger ledger, int queueLength)
    {
        _ledger = ledger;
        _queueLength = queueLength;
        new Thread(Run) { IsBackground = true, Name = "Topology writer" }.Start();
    }

    /// <summary>It fails if the journal can no longer be read.</summary>
    public Task Ended => _ended.Task;

    public int QueueCount => _queue.Count;

    public static RequestRefusedException CannotStore(string cause) =>
        new($"The request was not stored, and changed nothing. Send it again later. {cause}", status: 507);

    /// <param name="work">It runs on the writer's thread.</param>
    /// <param name="isAlone">Whether all before it must be committed first. Such a job is never refused for a full queue.</param>
    public Task<T> SubmitAsync<T>(Func<Ledger, T> work, bool isAlone = false)
    {
        var job = new Job<T>(work) { IsAlone = isAlone };
        lock (_queue)
        {
            if (!_isOpen)
                throw Stopping();
            if (_queue.Count >= _queueLength && !isAlone)
                throw new RequestRefusedException("The queue is full. Send the request again shortly.", status: 429);

            _queue.Enqueue(job);
            if (_queue.Count == 1)
                Monitor.Pulse(_queue);
        }
        return job.Answer.Task;
    }

    /// <summary>What is queued is still done.</summary>
    public void Close()
    {
        lock (_queue)
        {
            _isOpen = false;
            Monitor.Pulse(_queue);
        }
    }

    private static RequestRefusedException Stopping() => new("The server is stopping.", status: 503);

    private void Run()
    {
        try
        {
            while (WaitForWork())
                RunGroup();
            _ledger.Close();
            _ended.SetResult();
        }
        catch (Exception fault)
        {
            Close();
            foreach (var job in _group.Concat(_queue))
                job.Fail(Stopping());
            _ended.SetException(fault);
        }
    }

    private bool WaitForWork()
    {
        lock (_queue)
        {
            if (_queue.Count == 0 && _isOpen)
                Monitor.Wait(_queue, BeatEvery);
            return _isOpen || _queue.Count > 0;
        }
    }

    private void RunGroup()
    {
        long started = Stopwatch.GetTimestamp();
        try
        {
            while (_ledger.PendingBytes < MostBytesPerCommit && Stopwatch.GetElapsedTime(started) < LongestGroup && TakeJob() is { } job)
            {
                _group.Add(job);
                job.Run(_ledger);
            }

            if (Stopwatch.GetElapsedTime(_lastBeat) >= BeatEvery)
            {
                _lastBeat = Stopwatch.GetTimestamp();
                _ledger.Beat();
            }
            _ledger.Commit();
            _group.ForEach(job => job.Complete());
        }
        catch (Exception fault)
        {
            var refusal =
                fault is SqliteException
                    ? CannotStore(fault.Message)
                    : new("A request failed in the engine, and those beside it were not stored. The log has the cause.", status: 503);
            _ledger.GoBack(fault);
            _group.ForEach(job => job.Fail(refusal));
        }
        _group.Clear();
    }

    private Job? TakeJob()
    {
        lock (_queue)
            return _queue.TryPeek(out var next) && !(next.IsAlone && _group.Count > 0) ? _queue.Dequeue() : null;
    }

    private abstract class Job
    {
        public bool IsAlone { get; init; }

        public abstract void Run(Ledger ledger);

        public abstract void Complete();

        public abstract void Fail(Exception fault);
    }

    private sealed class Job<T>(Func<Ledger, T> work) : Job
    {
        private T _result = default!;
        private RequestRefusedException? _refusal;

        public TaskCompletionSource<T> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override void Run(Ledger ledger)
        {
            try
            {
                _result = work(ledger);
            }
            catch (RequestRefusedException refusal)
            {
                _refusal = refusal;
            }
        }

        public override void Complete()
        {
            if (_refusal is null)
                Answer.SetResult(_result);
            else
                Fail(_refusal);
        }

        public override void Fail(Exception fault) => Answer.TrySetException(fault);
    }
}
