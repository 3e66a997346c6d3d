"""What rclpy's lifecycle leaves unsaid: why a transition failed, and that one is not possible."""

from __future__ import annotations

import functools
import traceback
from collections.abc import Callable
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rclpy.lifecycle import TransitionCallbackReturn


def transition(work: Callable[[Any], None]) -> Callable[[Any, Any], Any]:
    """Makes a node's method a transition's callback. rclpy would swallow what that raises."""

    @functools.wraps(work)
    def callback(node: Any, _state: Any) -> Any:
        try:
            work(node)
        except ImportError as error:  # its text names the package to install
            node.get_logger().error(f"{work.__name__} failed: {error}")
            return TransitionCallbackReturn.FAILURE
        except Exception:
            node.get_logger().error(f"{work.__name__} failed:\n{traceback.format_exc()}")
            return TransitionCallbackReturn.ERROR
        return TransitionCallbackReturn.SUCCESS

    return callback


def answer_every_request(node: Any, advice: str) -> None:
    """Some rclpy releases raise on a transition that the state does not allow, and never reply."""
    service = next(service for service in node.services if service.srv_type is ChangeState)
    change_state = service.callback

    def callback(request: Any, response: Any) -> Any:
        try:
            response = change_state(request, response)
        except RuntimeError as error:  # rclpy's own errors are RuntimeErrors
            node.get_logger().error(" ".join(str(error).split()))
            response.success = False
        if not response.success:
            asked = request.transition.label or request.transition.id
            node.get_logger().warning(f"the transition {asked} was not made{advice}")
        return response

    service.callback = callback
