using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Scanlink.Fax;

/// <summary>
/// A task that always goes on at once, on the thread that ends its wait. It lets T.30's flow charts be written as plain
/// code, with no threads or clock.
/// </summary>
[AsyncMethodBuilder(typeof(ProcedureBuilder<>))]
internal sealed class Procedure<T> : INotifyCompletion
{
    private Action? _continuation;
    private ExceptionDispatchInfo? _failure;
    private T? _result;

    public bool IsCompleted { get; private set; }

    public Procedure<T> GetAwaiter() => this;

    public void OnCompleted(Action continuation) => _continuation = continuation;

    public T GetResult()
    {
        _failure?.Throw();
        return _result!;
    }

    public void Finish(T? result, Exception? failure = null)
    {
        _result = result;
        _failure = failure is null ? null : ExceptionDispatchInfo.Capture(failure);
        IsCompleted = true;
        _continuation?.Invoke();
    }
}

/// <summary>What the compiler needs for an async method that returns a <see cref="Procedure{T}"/>.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Performance",
    "CA1822",
    Justification = "The compiler calls these on an instance."
)]
internal sealed class ProcedureBuilder<T>
{
    public Procedure<T> Task { get; } = new();

    public static ProcedureBuilder<T> Create() => new();

    public void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => machine.MoveNext();

    public void SetStateMachine(IAsyncStateMachine machine) => throw new NotSupportedException();

    public void SetResult(T result) => Task.Finish(result);

    public void SetException(Exception exception) => Task.Finish(default, exception);

    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine => awaiter.OnCompleted(((IAsyncStateMachine)machine).MoveNext);

    public void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => AwaitOnCompleted(ref awaiter, ref machine);
}
